#include "gateway/dashboard/views/displays.hpp"

#include <fmt/format.h>

#include "gateway/dashboard/fleet/folding.hpp"
#include "gateway/dashboard/views/gateways.hpp"
#include "gateway/dashboard/views/schedules.hpp"

namespace d2m::dashboard {
namespace {

constexpr std::size_t displays_per_page = 96;
constexpr std::size_t most_groups_shown = 20;
/// A longer menu is of no use, and the search finds the same.
constexpr std::size_t most_in_menu = 200;
constexpr std::size_t most_selected = 10'000;

Document groups_of(const std::vector<Listing::Row>& rows) {
    Document groups = Document::object();
    for (const Listing::Row& row : rows) {
        const SeenGateway& gateway = *row.placed.gateway;
        if (!groups.contains(gateway.key)) {
            Document& names = groups[gateway.key] = Document::array();
            std::ranges::copy(
                gateway.info->groups | std::views::keys | std::views::take(most_groups_shown),
                std::back_inserter(names));
        }
    }
    return groups;
}

Document menu_of(const std::set<std::string_view>& values) {
    std::vector<std::string> names;
    if (values.size() <= most_in_menu) {
        std::ranges::copy_if(
            values | std::views::transform([](std::string_view each) { return std::string{each}; }),
            std::back_inserter(names), [](const std::string& each) { return !each.empty(); });
    }
    std::ranges::sort(names, {}, sort_key_of);
    return names;
}

}  // namespace

Document describe_row(const Listing::Row& row) {
    const auto& [fleet, gateway, display] = row.placed;
    const DisplayInfo& info = *display->info;
    const Values& values = display->values;
    const Freshness freshness = freshness_of_display(row.placed);
    const Freshness of_readings = freshness_of_readings(row.placed);
    const bool is_reachable = freshness_of_gateway(*fleet, *gateway).is_live();
    const bool has_problem =
        freshness_of_screen(row.placed).is_live() && display->screen.is_problem;
    Document conditions = Document::array();
    for (std::size_t each = 0; each < condition_names.size(); ++each) {
        if (row.conditions.has(static_cast<Condition>(each))) {
            conditions.push_back(condition_names.at(each));
        }
    }
    const auto reading = [&](const auto& value) {
        return of_readings.is_live() ? or_null(value) : Document();
    };
    // A display that rests may be silent, and still take the command to switch on.
    const bool listens =
        freshness.is_live() || info.can_wake || row.conditions.has(Condition::resting);
    return {
        {"id", fmt::format("{}/{}", gateway->key, display->key)},
        {"gateway", gateway->key},
        {"name", info.name},
        {"area", info.area},
        {"model", info.model},
        {"conditions", std::move(conditions)},
        {"needs_attention", row.conditions.needs_attention()},
        {"freshness", describe(freshness)},
        {"readings", describe(of_readings)},
        {"reason", has_problem && freshness.is_live() ? display->screen.reason : display->reason},
        {"since",
         or_null(has_problem && freshness.is_live() ? display->screen.since : freshness.since)},
        {"remedy", remedy_for(row.placed, row.conditions)},
        {"power", or_null(freshness.is_live() ? switch_text(values.power) : "")},
        {"faults", freshness.is_live() ? values.present_faults() : std::vector<std::string>{}},
        {"source", reading(values.source)},
        {"temperature", reading(values.temperature)},
        {"volume", reading(values.volume)},
        {"operating_hours", or_null(values.hours)},
        {"lamp_hours", or_null(values.lamp_hours)},
        {"serial_number", values.serial_number},
        {"firmware", values.firmware},
        {"is_reachable", is_reachable},
        {"takes_power", is_reachable && listens && info.abilities->writable.contains("power")},
        {"can_wake", info.can_wake}};
}

Document describe_overview(const Fleet& fleet, const Query& query, double hot_celsius) {
    Listing listing{fleet, query, hot_celsius};
    const Window window{listing.size(), query.page, displays_per_page};
    const std::vector<Listing::Row> rows = listing.rows(window.first, window.end);
    Document displays = Document::array();
    std::ranges::transform(rows, std::back_inserter(displays), describe_row);
    return {{"window", window.describe()},
            {"counts", listing.counts()},
            {"troubled", listing.troubled()},
            {"displays", std::move(displays)},
            {"groups", groups_of(rows)},
            {"gateways", describe_troubled_gateways(fleet, query)},
            {"schedules", describe_notable_schedules(fleet, query)}};
}

Document describe_facets(const Fleet& fleet) {
    std::set<std::string_view> gateways;
    std::set<std::string_view> areas;
    std::set<std::string_view> models;
    const auto add = [](std::set<std::string_view>& values, std::string_view value) {
        if (values.size() <= most_in_menu) {
            values.insert(value);
        }
    };
    for_each_display(fleet, [&](const Placed& placed) {
        add(gateways, placed.gateway->key);
        add(areas, placed.display->info->area);
        add(models, placed.display->info->model);
    });
    return {{"gateway", menu_of(gateways)}, {"area", menu_of(areas)}, {"model", menu_of(models)}};
}

std::string describe_display(const Listing::Row& row, const std::vector<TemperaturePoint>& stored,
                             const WallClock& now) {
    const SeenDisplay& display = *row.placed.display;
    Document history = Document::array();
    std::int64_t latest_s = std::numeric_limits<std::int64_t>::max();
    const auto add = [&](std::int64_t ago_s, std::optional<double> degrees) {
        latest_s = std::min(latest_s, ago_s);
        history.push_back(Document::array(
            {latest_s, degrees ? Document(std::round(*degrees * 100) / 100) : Document()}));
    };
    for (const auto& [time, degrees] : stored) {
        add((now.time_at(now.at) - time).count(), degrees);
    }
    for (const RecentTemperatures::Sample& sample : display.temperatures.samples()) {
        add((now.at - sample.time()) / 1s, sample.degrees());
    }
    Document results = Document::array();
    for (const SeenResult& result : display.results) {
        results.push_back(
            Document::array({(now.at - result.time) / 1s, parse_document(result.payload)}));
    }
    return fmt::format(R"({{"info":{},"state":{},"history":{},"results":{},"row":{}}})",
                       display.info->payload(),
                       display.values.payload.empty() ? "{}" : display.values.payload,
                       text_of(history), text_of(results), text_of(describe_row(row)));
}

std::expected<Document, Denied> describe_matches(const Fleet& fleet, const Query& query,
                                                 double hot_celsius) {
    Listing listing{fleet, query, hot_celsius};
    const SeenGateway* gateway = query.group.empty() ? nullptr : fleet.gateways.find(query.gateway);
    const std::vector<std::string> members =
        gateway != nullptr ? gateway->members_of(query.group) : std::vector<std::string>{};
    Document matches = Document::array();
    for (const Listing::Row& row : listing.rows_by_key()) {
        const SeenDisplay& display = *row.placed.display;
        if (query.group.empty() || std::ranges::binary_search(members, display.key)) {
            matches.push_back({{"id", fmt::format("{}/{}", row.placed.gateway->key, display.key)},
                               {"name", display.info->name}});
        }
        if (matches.size() > most_selected) {
            return std::unexpected(
                Denied{413, "At most 10,000 displays can be selected. Narrow the list first."});
        }
    }
    return matches;
}

Document describe_offers(const Fleet& fleet, const std::vector<Target>& targets) {
    std::set<const GatewayInfo*> gateways;
    std::set<const Abilities*> kinds;
    for (const auto& [id, key] : targets) {
        if (const auto placed = find_display(fleet, id, key)) {
            gateways.insert(placed->gateway->info.get());
            kinds.insert(placed->display->info->abilities.get());
        }
    }
    Document offers{
        {"presets", Document::array()}, {"sources", Document::array()}, {"volume", false}};
    if (kinds.empty()) {
        return offers;
    }
    for (const std::string& name :
         (*gateways.begin())->presets | std::views::keys | std::views::take(most_in_menu)) {
        if (std::ranges::all_of(
                gateways, [&](const GatewayInfo* each) { return each->presets.contains(name); })) {
            const auto interrupts = [&](const GatewayInfo* each) {
                return is_interrupting(each->presets.at(name));
            };
            offers["presets"].push_back(
                {{"name", name}, {"interrupts", std::ranges::any_of(gateways, interrupts)}});
        }
    }
    for (const std::string& source : (*kinds.begin())->sources | std::views::take(most_in_menu)) {
        if (std::ranges::all_of(kinds, [&](const Abilities* each) {
                return std::ranges::count(each->sources, source) > 0;
            })) {
            offers["sources"].push_back(source);
        }
    }
    offers["volume"] = std::ranges::any_of(
        kinds, [](const Abilities* each) { return each->writable.contains("volume"); });
    return offers;
}

}  // namespace d2m::dashboard
