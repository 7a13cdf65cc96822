#include "gateway/dashboard/commands/request.hpp"

#include <fmt/format.h>

#include "support/crypto.hpp"
#include "support/text.hpp"

namespace d2m::dashboard {
namespace {

constexpr std::size_t largest_payload = std::size_t{16} * 1024;
constexpr std::size_t most_payload_bytes = std::size_t{8} * 1024 * 1024;
constexpr const char* usage = "A command has a list of targets, and an object of values.";

}  // namespace

std::string new_command_id() {
    return "dashboard-" + random_hex(8);
}

std::expected<std::vector<Target>, Denied> parse_targets(const Document& list) {
    if (!list.is_array()) {
        return std::unexpected(Denied{400, usage});
    }
    std::vector<Target> targets;
    for (const Document& target : list) {
        const std::vector<std::string> names = texts_of(target);
        if (names.size() != 2 || target.size() != 2) {
            return std::unexpected(Denied{
                404,
                fmt::format("There is no display, group or schedule {}.", quote(text_of(target)))});
        }
        targets.push_back({names[0], names[1]});
    }
    return targets;
}

std::expected<CommandRequest, Denied> parse_command(const Document& body) {
    CommandRequest request{.id = member_of(body, "id").is_string()
                                     ? member_of(body, "id")
                                     : member_of(member_of(body, "values"), "id"),
                           .by = "dashboard",
                           .title = text_in(body, "title"),
                           .is_from_page = member_of(body, "steps").is_array(),
                           .may_use_groups = member_of(body, "use_groups") == true};
    const Document alone = request.is_from_page ? Document() : Document::array({body});
    const std::size_t id_size = text_of(request.id).size();
    std::size_t payload_bytes = 0;
    for (const Document& step : request.is_from_page ? member_of(body, "steps") : alone) {
        const Document& values = member_of(step, "values");
        auto targets = parse_targets(member_of(step, "targets"));
        if (!targets || !(values.is_object() || values.is_null())) {
            return std::unexpected(targets ? Denied{400, usage} : targets.error());
        }
        const std::size_t size = text_of(values).size() + id_size;
        payload_bytes += size * targets->size();
        if (size > largest_payload || payload_bytes > most_payload_bytes) {
            return std::unexpected(Denied{413, "The command is too large."});
        }
        request.size += size;
        request.steps.push_back({std::move(*targets), values});
    }
    return request;
}

}  // namespace d2m::dashboard
