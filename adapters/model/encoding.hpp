#pragma once

#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "protocols/bytes.hpp"

namespace d2m {

/// An attribute's value as users see it: a number in its unit, or a word such as "ON" or "hdmi".
using Value = std::variant<double, std::string>;

inline constexpr const char* value_on = "ON";
inline constexpr const char* value_off = "OFF";
inline constexpr const char* value_press = "PRESS";

std::string to_text(const Value& value);
inline bool is_on(const Value& value) {
    return value == Value{value_on};
}

struct Option {
    std::string name;
    std::vector<std::uint32_t> codes;          ///< The first is written; any of them may be read.
    std::vector<std::uint32_t> written_codes;  ///< If writing takes other codes than reading gives.
    std::string spelling;                      ///< Of its first code, if that is a word.
    std::string built_in_name;                 ///< If the user has given it another.

    [[nodiscard]] const std::string& common_name() const {
        return built_in_name.empty() ? name : built_in_name;
    }
};

struct Range {
    double lowest = 0;
    double highest = 0;
    double step = 1;
};

enum class Format : std::uint8_t {
    unsigned_integer,
    signed_integer,
    signed_byte,   ///< A signed byte in a wider field, sign-extended or not: 00F6 and FFF6 are -10.
    grid_columns,  ///< A wall's size in one number: (rows - 1) * base + columns. 0 is unknown.
    grid_rows,
    text,     ///< Up to the first NUL.
    version,  ///< A byte each for major and minor: 01 08 is "1.08".
    date,     ///< Two bytes each for year, month and day.
};

/// Where in a frame's data a value lies, and how it is written there. Integers are big-endian.
struct Encoding {
    Format format = Format::unsigned_integer;
    std::size_t first_byte = 0;
    std::size_t width = 1;
    std::size_t max_width = 0;  ///< In data that is long enough, the field grows up to this.
    std::uint32_t mask = ~0U;
    std::uint32_t report_mask = ~0U;  ///< The bits of an option's code that a report repeats.
    /// The code by which a display says that it lacks the value.
    std::optional<std::uint32_t> absent;
    std::optional<Byte> report_prefix;  ///< A byte that some displays put ahead of a report's data.
    std::optional<std::uint32_t> unreadable;  ///< The code that stands for what made no number.
    std::uint32_t grid_base = 0;
    double scale = 1;  ///< value = integer * scale + offset
    double offset = 0;
    int decimals = 6;             ///< A number is rounded to these, so that 3 * 0.1 is 0.3.
    double tolerance = 0;         ///< How far the display may round a number that it is given.
    std::optional<Value> others;  ///< What any code means that no option has.
    std::optional<Range> range;
    std::vector<Option> options;  ///< Also ON and OFF of a switch, and PRESS of an action.

    [[nodiscard]] std::size_t end_byte() const { return first_byte + width; }
};

/// Nothing if the data is too short, or holds a value outside the options or the range.
std::optional<Value> decode(const Encoding& encoding, ByteView data);

/// Whether the display has left the field out of its report, or marked it as not fitted.
bool is_absent(const Encoding& encoding, ByteView data);

/// The integer in the field, for data in which it is not absent.
std::uint32_t code_in(const Encoding& encoding, ByteView data);

/// The nearest value that the field can hold.
Value as_stored(const Encoding& encoding, const Value& value);

/// Writes an accepted value into its field. The rest of the data stays, and grows if it must.
void encode(const Encoding& encoding, const Value& value, Bytes& data);

}  // namespace d2m
