#pragma once

#include "gateway/bus/display/readings.hpp"

namespace d2m {

/// A backup's first line is this and the name of its model.
inline constexpr std::string_view backup_heading = "# A backup of model ";

/// The attributes that a backup holds: what can be read and written, but not power or a clock.
std::vector<AttributeId> settings_of(const Model& model);

/// Those, and the one that shows whether the display is there.
std::vector<AttributeId> reads_for_backup(const Model& model);

struct Backup {
    std::string text;  ///< A preset in TOML.
    std::size_t values = 0;
    std::vector<std::string> unread;  ///< The attributes that the display did not report.
    std::string error;                ///< Why it is of no use.
};

/// Without `with_position`, the display's place in a wall is only a comment.
Backup write_backup(const Model& model, const Readings& readings, const std::string& preset_name,
                    bool with_position);

std::string toml_value(const Value& value);

}  // namespace d2m
