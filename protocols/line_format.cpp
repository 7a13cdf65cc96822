#include "protocols/line_format.hpp"

#include <algorithm>
#include <string_view>
#include <utility>

namespace d2m {

const std::vector<std::string>& parity_names() {
    static const std::vector<std::string> names{"none", "even", "odd"};
    return names;
}

std::chrono::nanoseconds LineFormat::wire_time(std::size_t bytes) const {
    constexpr int start_and_data_bits = 9;
    const std::int64_t bits = start_and_data_bits + (parity == Parity::none ? 0 : 1) + stop_bits;
    return std::chrono::nanoseconds{std::chrono::seconds{bits}} * static_cast<std::int64_t>(bytes) /
           baud;
}

std::string LineFormat::framing() const {
    constexpr std::string_view letters = "NEO";
    return {'8', letters.at(std::to_underlying(parity)), static_cast<char>('0' + stop_bits)};
}

bool is_baud_rate(int baud) {
    const auto rates = {1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200, 230400};
    return std::ranges::find(rates, baud) != rates.end();
}

}  // namespace d2m
