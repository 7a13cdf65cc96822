#pragma once

#include "protocols/bytes.hpp"

namespace d2m {

/// How a number is written in a frame, such as `2le` for two bytes with the low one first.
struct NumberForm {
    enum class Style : std::uint8_t { high_first, low_first, decimal, upper_hex, lower_hex };

    Style style = Style::high_first;
    std::size_t size = 1;     ///< In bytes, each of which is one digit in the last three styles.
    std::int64_t offset = 0;  ///< The frame has the number plus this.

    /// How many different numbers it can hold.
    [[nodiscard]] std::int64_t capacity() const;
    /// Whatever does not fit is dropped from the top, so a negative number is two's complement.
    [[nodiscard]] Bytes spell(std::int64_t number) const;
    /// Nothing for bytes that are not its digits.
    [[nodiscard]] std::optional<std::int64_t> read(ByteView bytes) const;
    /// As in a template: ":2le+5555", or "" for a plain byte.
    [[nodiscard]] std::string describe() const;

    bool operator==(const NumberForm&) const = default;
};

}  // namespace d2m
