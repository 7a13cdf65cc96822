#pragma once

#include <filesystem>
#include <string>

namespace d2m {

/// Why a device that exists would not open, by `errno`, and what to do about it.
std::string explain_unopened(const std::filesystem::path& path);

}  // namespace d2m
