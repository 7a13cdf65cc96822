#pragma once

#include "gateway/dashboard/views/listing.hpp"

namespace d2m::dashboard {

/// One page of the groups that have a layout, with what each of their displays shows.
Document describe_walls(const Fleet& fleet, const Query& query, double hot_celsius);

}  // namespace d2m::dashboard
