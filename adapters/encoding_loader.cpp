#include "adapters/encoding_loader.hpp"

#include <bit>
#include <cmath>
#include <limits>
#include <set>
#include <utility>

#include <fmt/core.h>

#include "support/text.hpp"

namespace d2m {
namespace {

using Type = TomlNode::Type;

constexpr int highest_integer = std::numeric_limits<int>::max();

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

/// The largest integer that the field holds.
double capacity(const Encoding& encoding) {
    const std::uint32_t field = encoding.width >= 4 ? ~0U : (1U << (8 * encoding.width)) - 1;
    return (field & encoding.mask) >> static_cast<unsigned>(std::countr_zero(encoding.mask));
}

/// One code, or a list of codes of which the first is the one to write.
void add_option(TableReader& entry, const TomlNode& codes, std::string name, Encoding& encoding) {
    Option option{.name = std::move(name)};
    for (const TomlNode& code : codes.type == Type::array && !codes.children.empty()
                                    ? codes.children
                                    : std::vector{codes}) {
        const double number = number_in(code).value_or(-1);
        if (number < 0 || number > capacity(encoding) || number != std::round(number)) {
            entry.report(
                code,
                fmt::format("the code of {} must be a whole number from 0 to {}, such as 0x01",
                            quote(option.name), capacity(encoding)));
            return;
        }
        option.codes.push_back(static_cast<std::uint32_t>(number));
    }
    encoding.options.push_back(std::move(option));
}

void add_word(TableReader& entry, std::string_view key, const char* word, std::uint32_t usual_code,
              Encoding& encoding) {
    if (const TomlNode* codes = entry.node(key)) {
        add_option(entry, *codes, word, encoding);
    } else {
        encoding.options.push_back({word, {usual_code}});
    }
}

void load_options(TableReader& entry, Encoding& encoding) {
    if (const auto mask = entry.integer("report_mask", 1, highest_integer)) {
        encoding.report_mask = static_cast<std::uint32_t>(*mask);
    }
    TableReader options = entry.table("options");
    if (options.entries().empty()) {
        entry.report("options",
                     "an option needs its values; add options = { vga = 0, hdmi = 4 } or the like");
    }
    for (const TomlNode& option : options.entries()) {
        // Home Assistant takes "none" for unknown.
        constexpr std::string_view allowed = "abcdefghijklmnopqrstuvwxyz0123456789_.:-";
        if (option.key.empty() || option.key.size() > 64 || option.key == "none" ||
            option.key.find_first_not_of(allowed) != std::string::npos) {
            entry.report(
                option,
                fmt::format(
                    R"({} cannot name an option; use a-z, 0-9 and _ . : - only, and not "none")",
                    quote(option.key)));
        }
        add_option(entry, option, option.key, encoding);
    }
}

void reject_doubled_codes(TableReader& entry, const TomlNode& node, const Encoding& encoding) {
    std::set<std::uint32_t> seen;
    for (const Option& option : encoding.options) {
        for (const std::uint32_t code : option.codes) {
            if (!seen.insert(code & encoding.report_mask).second) {
                entry.report(
                    node, fmt::format("code {:#04x} stands for two values of {}; give each its own",
                                      code, node.key));
            }
        }
    }
}

/// Whether a number survives the trip into the field and back.
bool fits(const Encoding& encoding, double number) {
    Bytes data;
    encode(encoding, number, data);
    const auto back = decode(encoding, data);
    return back && std::abs(std::get<double>(*back) - number) < 1e-6;
}

void load_number(TableReader& entry, bool writable, Encoding& encoding) {
    constexpr double largest = 1e9;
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
    const TomlNode* range = entry.node("range");
    if (range == nullptr) {
        return;
    }
    std::vector<double> ends;
    ends.reserve(range->children.size());
    for (const TomlNode& end : range->children) {
        ends.push_back(number_in(end).value_or(2 * largest));
    }
    if (range->type != Type::array || ends.size() != 2 || ends[0] < -largest || ends[1] > largest ||
        ends[0] >= ends[1]) {
        entry.report(*range, "range must be the lowest and the highest value, such as [0, 100]");
        return;
    }
    encoding.range = Range{ends[0], ends[1], step};
    if (!fits(encoding, ends[0]) || !fits(encoding, ends[1]) || !fits(encoding, ends[0] + step)) {
        entry.report(
            *range,
            fmt::format(
                R"(this range and step do not fit a field of {} byte(s); narrow them, or set width, scale or encoding = "signed")",
                encoding.width));
    }
}

void load_values(TableReader& entry, const Attribute& attribute, bool writable,
                 Encoding& encoding) {
    const Kind kind = attribute.meaning.kind;
    if (kind == Kind::on_off) {
        add_word(entry, "on", value_on, 1, encoding);
        add_word(entry, "off", value_off, 0, encoding);
    } else if (kind == Kind::option || (kind == Kind::action && entry.has("options"))) {
        load_options(entry, encoding);
    } else if (kind == Kind::number || (kind == Kind::action && entry.has("range"))) {
        load_number(entry, writable, encoding);
    } else if (kind == Kind::action) {
        add_word(entry, "press", value_press, 1, encoding);
    }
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
    Encoding encoding{.format = load_format(entry, loaded.attribute.meaning.kind)};
    const auto first_byte =
        entry.integer(entry.has("get_byte") && !entry.has("byte") ? "get_byte" : "byte", 0,
                      static_cast<int>(locations.most_bytes) - 1);
    encoding.first_byte = static_cast<std::size_t>(first_byte.value_or(0));
    encoding.width =
        bare_command ? 0
                     : load_width(entry, encoding.format, first_byte ? 1 : locations.usual_width);
    encoding.max_width = load_max_width(entry, encoding, locations);
    if (const auto mask = entry.integer("mask", 1, highest_integer)) {
        encoding.mask = static_cast<std::uint32_t>(*mask);
    }
    if (const auto prefix = entry.integer("report_prefix", 0, 0xFF)) {
        encoding.report_prefix = static_cast<Byte>(*prefix);
    }
    if (const auto absent = encoding.format < Format::text
                                ? entry.integer("absent", 0, highest_integer)
                                : std::nullopt) {
        encoding.absent = static_cast<std::uint32_t>(*absent);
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
    load_values(entry, loaded.attribute, locations.write.has_value(), encoding);
    reject_doubled_codes(entry, node, encoding);
    return encoding;
}

}  // namespace d2m
