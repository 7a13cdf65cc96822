#pragma once

#include "gateway/dashboard/views/listing.hpp"
#include "gateway/dashboard/views/output.hpp"

namespace d2m::dashboard {

/// One row for each display, as RFC 4180 describes. Unless it `is_plain`, it is made to be opened
/// in a spreadsheet.
void write_csv(Output& output, const std::vector<Listing::Row>& rows, bool is_plain);

}  // namespace d2m::dashboard
