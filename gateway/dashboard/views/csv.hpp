#pragma once

#include "gateway/dashboard/views/listing.hpp"
#include "gateway/dashboard/views/output.hpp"

namespace d2m::dashboard {

/// One row for each display.
void write_csv(Output& output, const std::vector<Listing::Row>& rows, bool is_plain);

}  // namespace d2m::dashboard
