#pragma once

#include <chrono>
#include <optional>
#include <string>
#include <string_view>

namespace d2m {

using namespace std::chrono_literals;

using Duration = std::chrono::steady_clock::duration;
using TimePoint = std::chrono::steady_clock::time_point;

inline constexpr TimePoint never = TimePoint::max();
/// Before every clock reading, yet near enough to subtract from one without overflow.
inline constexpr TimePoint long_ago = TimePoint{} - std::chrono::years{10};

/// The one place that reads the clock. Only the event loop's drivers call it; all logic is handed
/// the time, so that tests can run it in virtual time.
TimePoint read_clock();

using WallTime = std::chrono::sys_seconds;

/// What the wall clock showed at one moment. Unlike `TimePoint`, it can be wrong and be stepped.
struct WallClock {
    std::chrono::system_clock::time_point wall;
    TimePoint at;

    [[nodiscard]] WallTime time_at(TimePoint moment) const {
        return std::chrono::floor<std::chrono::seconds>(wall + (moment - at));
    }
    [[nodiscard]] TimePoint moment_of(WallTime time) const { return at + (time - wall); }
};

/// For the same callers as `read_clock`.
WallClock read_wall_clock();
WallTime time_now();

/// Reads "500ms", "1.5s", "5min", "2h" or "3d". A bare number is refused, as its unit would be a
/// guess.
std::optional<Duration> parse_duration(std::string_view text,
                                       Duration longest = std::chrono::years{1});
std::string format_duration(Duration duration);

/// How many times `whole` fits into `part`.
inline double ratio(Duration part, Duration whole) {
    return std::chrono::duration<double>(part) / std::chrono::duration<double>(whole);
}

}  // namespace d2m
