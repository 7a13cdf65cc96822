#pragma once

#include "gateway/store/database.hpp"

/// What the gateway's state and the dashboard's history both do with their files.
namespace d2m {

/// Throws unless the file is absent, or is one that this release may open and write. It goes by the
/// file's header, so that a newer file is not even opened.
void demand_usable(const std::filesystem::path& file, std::int64_t newest_format);
void demand_known_format(const std::filesystem::path& file, std::int64_t format,
                         std::int64_t newest_format);

/// Renames a damaged `x.sqlite` to `x.damaged-1.sqlite`, or the next free number, and logs that.
void set_aside(const std::filesystem::path& file, const std::string& reason);

}  // namespace d2m
