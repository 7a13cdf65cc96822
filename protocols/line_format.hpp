#pragma once

#include <chrono>
#include <cstdint>
#include <string>
#include <vector>

namespace d2m {

enum class Parity : std::uint8_t { none, even, odd };

/// The public names of `Parity`, by its values.
const std::vector<std::string>& parity_names();

/// How bytes travel on a serial line. There are always eight data bits.
struct LineFormat {
    int baud = 9600;
    Parity parity = Parity::none;
    int stop_bits = 1;

    [[nodiscard]] std::chrono::nanoseconds wire_time(std::size_t bytes) const;
    /// "8N1"
    [[nodiscard]] std::string framing() const;
    /// "9600 8N1"
    [[nodiscard]] std::string describe() const { return std::to_string(baud) + " " + framing(); }
    bool operator==(const LineFormat&) const = default;
};

/// The standard baud rates from 1200 to 230400.
bool is_baud_rate(int baud);

}  // namespace d2m
