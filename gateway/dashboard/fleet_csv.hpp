#pragma once

#include "gateway/dashboard/fleet.hpp"

namespace d2m {

/// One row for each display, as RFC 4180 describes, and made to be opened in a spreadsheet.
std::string describe_as_csv(const Fleet& fleet);

}  // namespace d2m
