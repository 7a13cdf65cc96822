#include "gateway/dashboard/alerts/problem.hpp"

#include <fmt/format.h>

#include "support/time_zone.hpp"

namespace d2m::dashboard {
namespace {

constexpr auto kind_names =
    std::to_array<std::string_view>({"broker", "gateway", "port", "screen", "fault", "heat"});

}  // namespace

Document Problem::describe() const {
    Document described{{"gateway", or_null(gateway)},
                       {"display", or_null(display)},
                       {"name", name},
                       {"area", or_null(area)},
                       {"status", status},
                       {"reason", reason},
                       {"since", TimeZone::fixed(utc_offset).format(since)}};
    if (kind == Kind::port) {
        described["port"] = part;
    }
    return described;
}

Document Problem::to_store() const {
    Document stored = describe();
    stored["kind"] = kind_names.at(std::to_underlying(kind));
    stored["part"] = part;
    return stored;
}

Problem Problem::from_stored(const Document& stored) {
    const auto* kind = std::ranges::find(kind_names, text_in(stored, "kind"));
    return {kind != kind_names.end() ? static_cast<Kind>(kind - kind_names.begin()) : Kind::screen,
            text_in(stored, "gateway"),
            text_in(stored, "display"),
            text_in(stored, "part"),
            text_in(stored, "name"),
            text_in(stored, "area"),
            text_in(stored, "status"),
            text_in(stored, "reason"),
            time_in(stored, "since").value_or(WallTime{}),
            utc_offset_in(stored, "since").value_or(0s)};
}

std::string Problem::key() const {
    return fmt::format("{} {} {} {}", std::to_underlying(kind), gateway, display, part);
}

}  // namespace d2m::dashboard
