#pragma once

#include <optional>
#include <string>

#include "gateway/dashboard/views/output.hpp"

/// CSV as RFC 4180 describes. Unless it `is_plain`, it is made to be opened in a spreadsheet.
namespace d2m::dashboard {

void write_column_names(Output& output, std::string_view names, bool is_plain);
std::string text_cell(std::string_view text, bool is_plain);
std::string number_cell(const std::optional<double>& number);

}  // namespace d2m::dashboard
