#include "gateway/config/preset.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "adapters/model/input.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

std::optional<std::string> input_of(const TomlNode& value) {
    switch (value.type) {
        case TomlNode::Type::text:
            return value.text;
        case TomlNode::Type::integer:
        case TomlNode::Type::decimal:
            return format_number(value.number);
        case TomlNode::Type::boolean:
            return value.number != 0 ? "true" : "false";
        default:
            return std::nullopt;
    }
}

}  // namespace

Preset load_preset(TableReader table, std::string name) {
    Preset preset{std::move(name)};
    for (const TomlNode& entry : table.entries()) {
        const std::string attribute = to_lower(trim(entry.key));
        const auto input = input_of(entry);
        if (!input) {
            table.report(
                entry, fmt::format(R"({} needs one value, such as 30 or "ON")", quote(entry.key)));
        } else if (to_upper(unquoted(*input)) == value_toggle) {
            table.report(
                entry,
                fmt::format(
                    R"(a preset says what should hold, so {} cannot be TOGGLE; use "ON" or "OFF")",
                    quote(entry.key)));
        } else if (std::ranges::find(preset.entries, attribute, &Preset::Entry::attribute) !=
                   preset.entries.end()) {
            table.report(entry, fmt::format("{} is given twice; remove one", quote(attribute)));
        } else {
            preset.entries.push_back({attribute, *input, entry.origin});
        }
    }
    return preset;
}

}  // namespace d2m
