#pragma once

#include "adapters/model.hpp"
#include "protocols/sized_sicp.hpp"

namespace d2m {

/// For the two protocols whose frames start with their size: whether they have a group byte.
constexpr std::optional<sized_sicp::Group> sized_dialect(Protocol protocol) {
    if (protocol == Protocol::sized_sicp) {
        return sized_sicp::Group::present;
    }
    return protocol == Protocol::sized_sicp_no_group ? std::optional{sized_sicp::Group::absent}
                                                     : std::nullopt;
}

}  // namespace d2m
