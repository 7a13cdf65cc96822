#include "support/time.hpp"

#include <array>
#include <cmath>
#include <utility>

#include "support/text.hpp"

namespace d2m {

TimePoint read_clock() {
    return std::chrono::steady_clock::now();
}

WallClock read_wall_clock() {
    return {std::chrono::system_clock::now(), read_clock()};
}

WallTime time_now() {
    return std::chrono::floor<std::chrono::seconds>(std::chrono::system_clock::now());
}

std::optional<Duration> parse_duration(std::string_view text, Duration longest) {
    constexpr std::array<std::pair<std::string_view, Duration>, 5> units{
        {{"ms", 1ms}, {"s", 1s}, {"min", 1min}, {"h", 1h}, {"d", 24h}}};
    const std::string lower = to_lower(trim(text));
    for (const auto& [suffix, unit] : units) {
        if (!lower.ends_with(suffix)) {
            continue;
        }
        const auto count = parse_number(lower.substr(0, lower.size() - suffix.size()));
        if (!count || *count < 0 || *count > ratio(longest, unit)) {
            return std::nullopt;
        }
        return Duration{std::llround(*count * static_cast<double>(unit.count()))};
    }
    return std::nullopt;
}

std::string format_duration(Duration duration) {
    const auto rounded = std::chrono::round<std::chrono::milliseconds>(duration);
    if (rounded > 48h && rounded % 24h == 0ms) {
        return format_number(ratio(rounded, 24h)) + "d";
    }
    if (rounded >= 1h && rounded % 1h == 0ms) {
        return format_number(ratio(rounded, 1h)) + "h";
    }
    if (rounded >= 1s) {
        return format_number(ratio(rounded, 1s)) + "s";
    }
    return format_number(ratio(rounded, 1ms)) + "ms";
}

}  // namespace d2m
