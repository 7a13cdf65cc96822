#pragma once

#include <filesystem>

#include "gateway/loop/event_loop.hpp"

namespace d2m {

/// Opens a tty as 8N1 without flow control, and locks it for as long as the descriptor lives. The
/// error names the cause and the fix.
Opened open_serial(EventLoop& loop, const std::filesystem::path& path, int baud);

}  // namespace d2m
