#include "adapters/model/encoding.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include <fmt/core.h>

#include "support/code_page.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

ByteView field_of(const Encoding& encoding, ByteView data) {
    data = data.subspan(encoding.first_byte);
    return data.first(std::min(data.size(), std::max(encoding.width, encoding.max_width)));
}

ByteView without_prefix(const Encoding& encoding, ByteView data) {
    return data.size() > 1 && data.front() == encoding.report_prefix ? data.subspan(1) : data;
}

std::uint32_t read_integer(const Encoding& encoding, ByteView data) {
    return (from_big_endian(field_of(encoding, data)) & encoding.mask) >>
           static_cast<unsigned>(std::countr_zero(encoding.mask));
}

Bytes with_integer(const Encoding& encoding, ByteView data, std::uint32_t integer) {
    const std::uint32_t shifted = integer << static_cast<unsigned>(std::countr_zero(encoding.mask));
    const ByteView field = field_of(encoding, data);
    const std::uint32_t others = from_big_endian(field) & ~encoding.mask;
    const auto needed = (static_cast<std::size_t>(std::bit_width(shifted)) + 7) / 8;
    return to_big_endian(others | (shifted & encoding.mask),
                         std::max(field.size(), std::min(needed, encoding.max_width)));
}

double as_signed(std::uint32_t integer, std::size_t width) {
    const double values = std::ldexp(1, static_cast<int>(8 * width));
    return integer >= values / 2 ? integer - values : integer;
}

std::optional<double> unscaled_number(const Encoding& encoding, std::uint32_t integer) {
    switch (encoding.format) {
        case Format::signed_integer:
            return as_signed(integer, encoding.width);
        case Format::signed_byte:
            return as_signed(integer, integer <= 0xFF ? 1 : encoding.width);
        case Format::grid_columns:
            return integer == 0 ? std::nullopt
                                : std::optional<double>{((integer - 1) % encoding.grid_base) + 1};
        case Format::grid_rows:
            return integer == 0 ? std::nullopt
                                : std::optional<double>{((integer - 1) / encoding.grid_base) + 1};
        default:
            return integer;
    }
}

std::optional<Value> decode_number(const Encoding& encoding, std::uint32_t integer) {
    const auto unscaled = unscaled_number(encoding, integer);
    if (!unscaled || integer == encoding.unreadable) {
        return std::nullopt;
    }
    const double per_unit = std::pow(10, encoding.decimals);
    const double number =
        std::round(((*unscaled * encoding.scale) + encoding.offset) * per_unit) / per_unit;
    if (encoding.range && (number < encoding.range->lowest || number > encoding.range->highest)) {
        return std::nullopt;
    }
    return number;
}

std::optional<Value> decode_option(const Encoding& encoding, std::uint32_t code) {
    for (const Option& option : encoding.options) {
        if (std::ranges::any_of(option.codes, [&](std::uint32_t known) {
                return ((known ^ code) & encoding.report_mask) == 0;
            })) {
            return option.name;
        }
    }
    return code != encoding.unreadable ? encoding.others : std::nullopt;
}

std::optional<Value> decode_text(ByteView field) {
    const std::string bytes{field.begin(), std::ranges::find(field, 0)};
    const std::string latin = from_windows_1252(trim(bytes));
    const bool is_latin =
        !is_utf8(bytes) && is_plausible_windows_1252(bytes) && is_plain_text(latin);
    const std::string text = is_latin ? latin : printable(trim(bytes));
    return text.empty() ? std::nullopt : std::optional<Value>{text};
}

std::optional<Value> decode_date(ByteView field) {
    const auto part = [&](std::size_t index) {
        return from_big_endian(field.subspan(2 * index, 2));
    };
    if (part(0) > 9999 || part(1) < 1 || part(1) > 12 || part(2) < 1 || part(2) > 31) {
        return std::nullopt;
    }
    return fmt::format("{:04}-{:02}-{:02}", part(0), part(1), part(2));
}

/// "2017-03-09" or "1.08" as integers of `width` bytes each.
Bytes encode_parts(std::string_view text, char separator, std::size_t width, std::size_t size) {
    Bytes field;
    for (const std::string_view part : split(text, separator)) {
        append(field,
               to_big_endian(static_cast<std::size_t>(parse_integer(part, 0, 0xFFFF).value_or(0)),
                             width));
    }
    field.resize(size);
    return field;
}

std::uint32_t integer_for(const Encoding& encoding, const Value& value, std::uint32_t present) {
    if (const auto* name = std::get_if<std::string>(&value)) {
        return std::ranges::find(encoding.options, *name, &Option::name)->codes.front();
    }
    const auto integer = static_cast<std::uint32_t>(
        std::llround((std::get<double>(value) - encoding.offset) / encoding.scale));
    // The other side of a wall whose size is still unknown counts as 1.
    const std::uint32_t cell = std::max(present, 1U) - 1;
    if (encoding.format == Format::grid_columns) {
        return cell - (cell % encoding.grid_base) + integer;
    }
    if (encoding.format == Format::grid_rows) {
        return ((integer - 1) * encoding.grid_base) + (cell % encoding.grid_base) + 1;
    }
    return integer;
}

}  // namespace

std::string to_text(const Value& value) {
    const auto* number = std::get_if<double>(&value);
    return number != nullptr ? format_number(*number) : std::get<std::string>(value);
}

bool is_absent(const Encoding& encoding, ByteView data) {
    data = without_prefix(encoding, data);
    return data.size() < encoding.end_byte() ||
           (encoding.absent && read_integer(encoding, data) == encoding.absent);
}

std::optional<Value> decode(const Encoding& encoding, ByteView data) {
    if (is_absent(encoding, data)) {
        return std::nullopt;
    }
    data = without_prefix(encoding, data);
    const ByteView field = field_of(encoding, data);
    switch (encoding.format) {
        case Format::text:
            return decode_text(field);
        case Format::version:
            return fmt::format("{}.{:02}", field[0], field[1]);
        case Format::date:
            return decode_date(field);
        default:
            return encoding.options.empty() ? decode_number(encoding, read_integer(encoding, data))
                                            : decode_option(encoding, read_integer(encoding, data));
    }
}

std::uint32_t code_in(const Encoding& encoding, ByteView data) {
    return read_integer(encoding, without_prefix(encoding, data));
}

Value as_stored(const Encoding& encoding, const Value& value) {
    if (!std::holds_alternative<double>(value)) {
        return value;
    }
    Bytes data;
    encode(encoding, value, data);
    return decode(encoding, data).value_or(value);
}

void encode(const Encoding& encoding, const Value& value, Bytes& data) {
    data.resize(std::max(data.size(), encoding.end_byte()));
    Bytes field;
    if (encoding.format == Format::text) {
        const auto& text = std::get<std::string>(value);
        field.assign(text.begin(), text.end());
        if (encoding.width == 0) {
            data.resize(encoding.first_byte + field.size());
        } else {
            field.resize(encoding.width);
        }
    } else if (encoding.format == Format::version) {
        field = encode_parts(std::get<std::string>(value), '.', 1, encoding.width);
    } else if (encoding.format == Format::date) {
        field = encode_parts(std::get<std::string>(value), '-', 2, encoding.width);
    } else {
        field = with_integer(encoding, data,
                             integer_for(encoding, value, read_integer(encoding, data)));
    }
    data.resize(std::max(data.size(), encoding.first_byte + field.size()));
    std::ranges::copy(field, std::span{data}.subspan(encoding.first_byte).begin());
}

}  // namespace d2m
