#pragma once

#include "adapters/protocol.hpp"
#include "protocols/sized_sicp.hpp"

namespace d2m {

/// Whether frames start with a marker or with their size, and then whether they have a group byte.
enum class SicpDialect : std::uint8_t { marked, sized, sized_without_group };

constexpr std::optional<sized_sicp::Group> sized_dialect(SicpDialect dialect) {
    if (dialect == SicpDialect::marked) {
        return std::nullopt;
    }
    return dialect == SicpDialect::sized ? sized_sicp::Group::present : sized_sicp::Group::absent;
}

extern const Space sicp_command;

const Adapter& sicp_adapter(SicpDialect dialect);
Locations load_sicp_locations(TableReader& entry, const Meaning& meaning, const Model& model);
std::optional<Served> respond_in(SicpDialect dialect, FrameStream& stream,
                                 std::span<SimulatedDisplay> displays, TimePoint now);

template <SicpDialect Dialect>
std::optional<Served> respond_to_sicp(FrameStream& stream, std::span<SimulatedDisplay> displays,
                                      TimePoint now) {
    return respond_in(Dialect, stream, displays, now);
}

}  // namespace d2m
