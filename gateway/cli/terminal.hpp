#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "adapters/model/model.hpp"
#include "gateway/cli/commands.hpp"

namespace d2m {

/// If one was closed, the next port or file to be opened would take its place and get the output.
void guard_standard_streams();
/// A line on stdout, flushed so that a pipe sees it at once. If that fails, so does `exit_now`.
void print_line(std::string_view line);
/// Lines on stderr, as they are.
void print_problem(std::string_view lines);

/// "41.5 °C"
std::string show_value(const Attribute& attribute, const Value& value);

using Row = std::vector<std::string>;
/// Lines up the columns.
void print_table(const std::vector<Row>& rows, std::string_view indent = "");

/// Ends the process without waiting for library threads, which may be stuck in a name look-up.
[[noreturn]] void exit_now(Exit status);

}  // namespace d2m
