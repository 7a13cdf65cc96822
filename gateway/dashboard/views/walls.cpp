#include "gateway/dashboard/views/walls.hpp"

#include <fmt/format.h>

#include "gateway/dashboard/views/displays.hpp"
#include "gateway/dashboard/views/gateways.hpp"
#include "support/text.hpp"

namespace d2m::dashboard {
namespace {

constexpr std::size_t walls_per_page = 8;

/// The part of the picture that a display says it shows: the wall's columns and rows, and its own
/// position from 1. All three are 1 for a whole picture. It is null unless all of that is live.
Document part_shown_by(const Placed& placed) {
    const Document state = parse_document(
        freshness_of_readings(placed).is_live() ? placed.display->values.payload : "");
    const auto columns = number_in(state, "wall_columns");
    const auto rows = number_in(state, "wall_rows");
    const auto is_enabled = switch_in(state, "wall_enabled");
    if (is_enabled == false || (columns == 1 && rows == 1)) {
        return {{"columns", 1}, {"rows", 1}, {"position", 1}};
    }
    auto position = number_in(state, "wall_position");
    if (const auto x = number_in(state, "wall_x"), y = number_in(state, "wall_y");
        x && y && columns) {
        position = ((*y - 1) * *columns) + *x;
    }
    if (!columns || !rows || !position || (!is_enabled && state.contains("wall_enabled"))) {
        return {};
    }
    return {
        {"columns", or_null(columns)}, {"rows", or_null(rows)}, {"position", or_null(position)}};
}

Document describe_wall(const Fleet& fleet, const SeenGateway& gateway, const std::string& key,
                       double hot_celsius) {
    const GatewayInfo::Layout& layout = gateway.info->layouts.at(key);
    Document screens = Document::array();
    std::vector<Target> members;
    for (const std::vector<std::string>& row : layout) {
        for (const std::string& member : row) {
            Document& screen = screens.emplace_back();
            if (const auto placed = find_display(fleet, gateway.key, member)) {
                screen = describe_row({*placed, Conditions{*placed, hot_celsius}});
                screen["part"] = part_shown_by(*placed);
                members.push_back({gateway.key, member});
            }
        }
    }
    return {{"id", fmt::format("{}/{}", gateway.key, key)},
            {"gateway", gateway.key},
            {"key", key},
            {"freshness", describe(freshness_of_gateway(fleet, gateway))},
            {"columns", layout.front().size()},
            {"rows", layout.size()},
            {"screens", std::move(screens)},
            {"offers", describe_offers(fleet, members)}};
}

}  // namespace

Document describe_walls(const Fleet& fleet, const Query& query, double hot_celsius) {
    std::vector<std::pair<const SeenGateway*, const std::string*>> walls;
    for (const SeenGateway* gateway : gateways_for(fleet, query)) {
        for (const std::string& key : gateway->info->layouts | std::views::keys) {
            if (query.finds(to_lower(gateway->key), to_lower(key))) {
                walls.emplace_back(gateway, &key);
            }
        }
    }
    const Window window{walls.size(), query.page, walls_per_page};
    Document items = Document::array();
    for (std::size_t each = window.first; each < window.end; ++each) {
        items.push_back(describe_wall(fleet, *walls[each].first, *walls[each].second, hot_celsius));
    }
    return {{"window", window.describe()}, {"items", std::move(items)}};
}

}  // namespace d2m::dashboard
