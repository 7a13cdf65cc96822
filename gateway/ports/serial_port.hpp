#pragma once

#include <filesystem>

#include "gateway/loop/descriptor.hpp"
#include "protocols/line_format.hpp"

namespace d2m {

/// Opens a tty without flow control, and keeps other programs from opening it. The error names the
/// cause and the fix.
Opened open_serial(const std::filesystem::path& path, const LineFormat& format);
/// Call it before closing the descriptor. A pseudo-terminal would otherwise stay exclusive.
void release_serial(int descriptor);

}  // namespace d2m
