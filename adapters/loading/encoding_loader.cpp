#include "adapters/loading/encoding_loader.hpp"

#include <cmath>
#include <limits>
#include <utility>

#include <fmt/core.h>

#include "adapters/loading/option_loader.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

using Type = TomlNode::Type;

constexpr int highest_integer = std::numeric_limits<int>::max();
constexpr double largest = 1e9;

Format load_format(TableReader& entry, Kind kind) {
    if (kind == Kind::text) {
        const std::vector<std::string> names{"text", "version", "date"};
        return static_cast<Format>(std::to_underlying(Format::text) +
                                   entry.choice("encoding", names).value_or(0));
    }
    if (kind != Kind::number) {
        return Format::unsigned_integer;
    }
    const std::vector<std::string> names{"unsigned", "signed", "signed_byte", "grid_columns",
                                         "grid_rows"};
    return static_cast<Format>(entry.choice("encoding", names).value_or(0));
}

std::size_t load_width(TableReader& entry, Format format, std::size_t usual) {
    if (format == Format::version) {
        return 2;
    }
    if (format == Format::date) {
        return 6;
    }
    const auto width = entry.integer("width", 1, format == Format::text ? 64 : 4);
    if (width) {
        return static_cast<std::size_t>(*width);
    }
    return format == Format::text ? 0 : usual;
}

/// Only a value that is never written can vary in length. Text takes all that is left by default.
std::size_t load_max_width(TableReader& entry, const Encoding& encoding,
                           const Locations& locations) {
    const bool is_text = encoding.format == Format::text;
    const bool may_vary =
        is_text || (encoding.format == Format::unsigned_integer && !locations.write);
    const auto most = may_vary ? entry.integer("max_width", 1, is_text ? 255 : 4) : std::nullopt;
    return static_cast<std::size_t>(most.value_or(is_text && encoding.width == 0 ? 255 : 0));
}

/// Whether a number survives the trip into the field and back.
bool fits(const Encoding& encoding, double number) {
    Bytes data;
    encode(encoding, number, data);
    const auto back = decode(encoding, data);
    return back && std::abs(std::get<double>(*back) - number) < 1e-6;
}

std::optional<std::pair<double, double>> load_ends(TableReader& entry, std::string_view key) {
    const TomlNode* range = entry.node(key);
    if (range == nullptr) {
        return std::nullopt;
    }
    const auto end_at = [&](std::size_t index) {
        return number_in(range->children[index]).value_or(2 * largest);
    };
    if (range->type != Type::array || range->children.size() != 2 || end_at(0) < -largest ||
        end_at(1) > largest || end_at(0) >= end_at(1)) {
        entry.report(
            *range,
            fmt::format("{} must be the lowest and the highest value, such as [0, 100]", key));
        return std::nullopt;
    }
    return std::pair{end_at(0), end_at(1)};
}

void load_number(TableReader& entry, bool writable, Encoding& encoding) {
    const auto bounded = [&](std::string_view key, double lowest, double usual) {
        const double number = entry.number(key).value_or(usual);
        if (number >= lowest && number <= largest) {
            return number;
        }
        entry.report(key, fmt::format("{} = {} is out of range; use {:f} to {:.0f}", key, number,
                                      lowest, largest));
        return usual;
    };
    encoding.scale = bounded("scale", 1e-6, 1);
    encoding.offset = bounded("offset", -largest, 0);
    encoding.decimals = entry.integer("decimals", 0, encoding.decimals).value_or(encoding.decimals);
    const double step = bounded("step", 1e-6, encoding.scale);
    if (encoding.format == Format::grid_columns || encoding.format == Format::grid_rows) {
        entry.require("base", "15");
        encoding.grid_base = static_cast<std::uint32_t>(entry.integer("base", 2, 0xFF).value_or(2));
    }
    if (writable) {
        entry.require("range", "[0, 100]");
    }
    encoding.tolerance = bounded("tolerance", 0, 0);
    if (const auto ends = load_ends(entry, "range")) {
        encoding.range = Range{ends->first, ends->second, step};
    }
}

/// For a number that users see on another scale than the display has, such as 0 to 100 for 0 to 31.
void load_device_range(TableReader& entry, Encoding& encoding) {
    const auto ends = encoding.range ? load_ends(entry, "device_range") : std::nullopt;
    if (ends) {
        encoding.scale =
            (encoding.range->highest - encoding.range->lowest) / (ends->second - ends->first);
        encoding.offset = encoding.range->lowest - (ends->first * encoding.scale);
        encoding.decimals =
            encoding.range->step == std::round(encoding.range->step) ? 0 : encoding.decimals;
    }
}

void check_range(TableReader& entry, const Locations& locations, const Encoding& encoding) {
    const auto& [lowest, highest, step] = *encoding.range;
    const auto largest_code = locations.field ? locations.field->largest_code : std::nullopt;
    const auto code_for = [&](double value) { return (value - encoding.offset) / encoding.scale; };
    if (largest_code && std::max(code_for(highest), -code_for(lowest) - 1) > *largest_code + 0.5) {
        entry.report("range", fmt::format("this range does not fit a field whose highest code is "
                                          "{}; narrow it, or widen the field in data",
                                          *largest_code));
    } else if (!fits(encoding, lowest) || !fits(encoding, highest) ||
               (!entry.has("device_range") && !fits(encoding, lowest + step))) {
        entry.report(
            "range",
            fmt::format(
                R"(this range and step do not fit a field of {} byte(s); narrow them, or set width, scale or encoding = "signed")",
                encoding.width));
    }
}

void load_values(TableReader& entry, const TomlNode& node, const AttributeEntry& loaded,
                 Encoding& encoding) {
    const Kind kind = loaded.attribute.meaning.kind;
    const Locations& locations = loaded.locations;
    if (kind == Kind::number ||
        (kind == Kind::action && entry.has("range") && !entry.has("options"))) {
        load_number(entry, locations.write.has_value(), encoding);
        load_device_range(entry, encoding);
        if (encoding.range) {
            check_range(entry, locations, encoding);
        }
        if (locations.field && locations.field->code_of) {
            entry.report("data",
                         R"(a number needs a field for numbers; use one such as data = "{:d}")");
        }
    } else if (kind != Kind::text) {
        load_codes(entry, node, kind, locations, encoding);
    }
}

/// Where the value lies, by the keys of its entry.
Encoding load_field(TableReader& entry, const TomlNode& node, const AttributeEntry& loaded,
                    const Space& space, bool is_bare) {
    const Locations& locations = loaded.locations;
    Encoding encoding{.format = load_format(entry, loaded.attribute.meaning.kind)};
    const auto first_byte =
        entry.integer(entry.has("get_byte") && !entry.has("byte") ? "get_byte" : "byte", 0,
                      static_cast<int>(locations.most_bytes) - 1);
    encoding.first_byte = static_cast<std::size_t>(first_byte.value_or(0));
    encoding.width =
        is_bare ? 0 : load_width(entry, encoding.format, first_byte ? 1 : locations.usual_width);
    encoding.max_width = load_max_width(entry, encoding, locations);
    if (const auto mask = entry.integer("mask", 1, highest_integer)) {
        encoding.mask = static_cast<std::uint32_t>(*mask);
    }
    if (const auto prefix = entry.integer("report_prefix", 0, 0xFF)) {
        encoding.report_prefix = static_cast<Byte>(*prefix);
    }
    if (encoding.end_byte() > locations.most_bytes) {
        entry.report(
            node,
            fmt::format("this field ends past the {} byte(s) of its location; lower byte or width",
                        locations.most_bytes));
    }
    if (encoding.format == Format::text && space.is_memory) {
        entry.require("width", "16");
    }
    return encoding;
}

}  // namespace

Encoding load_encoding(TableReader& entry, const TomlNode& node, const AttributeEntry& loaded) {
    const Locations& locations = loaded.locations;
    static constexpr Space nowhere;  // After a mistake that has been reported.
    const Space& space =
        *locations.read.value_or(locations.write.value_or(Location{&nowhere})).space;
    // A command can be an action all by itself, where a register needs a value.
    const bool bare_command = loaded.attribute.is_action() && space.is_command &&
                              !entry.has("options") && !entry.has("range") && !entry.has("press");
    const auto& field = locations.field;
    Encoding encoding = field ? Encoding{.format = field->format,
                                         .first_byte = field->first_byte,
                                         .width = bare_command ? 0 : field->width,
                                         .unreadable = field->unreadable}
                              : load_field(entry, node, loaded, space, bare_command);
    if (const auto absent = encoding.format < Format::text
                                ? entry.integer("absent", 0, highest_integer)
                                : std::nullopt) {
        encoding.absent = static_cast<std::uint32_t>(*absent);
    }
    load_values(entry, node, loaded, encoding);
    return encoding;
}

}  // namespace d2m
