#pragma once

#include <expected>
#include <string>

#include <cctz/time_zone.h>

#include "support/time.hpp"

namespace d2m {

using LocalTime = std::chrono::local_seconds;

/// A zone from the system's tzdata. By default it is UTC.
class TimeZone {
public:
    /// "Europe/Berlin", in any case. The error gives the cause and the fix.
    static std::expected<TimeZone, std::string> named(const std::string& name);
    /// For a name from another machine. Nothing unless tzdata has it just so.
    static std::optional<TimeZone> exactly(const std::string& name);
    static TimeZone fixed(std::chrono::seconds utc_offset);
    /// From the variable TZ, or else /etc/localtime.
    static std::expected<TimeZone, std::string> of_system();

    [[nodiscard]] const std::string& name() const { return name_; }
    [[nodiscard]] LocalTime to_local(WallTime time) const;
    /// A time that daylight saving skips becomes the first moment that exists. A time that occurs
    /// twice is the first of the two.
    [[nodiscard]] WallTime to_wall(LocalTime time) const;
    /// "2027-03-30T20:00:00+02:00"
    [[nodiscard]] std::string format(WallTime time) const;
    /// A date, with or without a time, which is local unless it has an offset.
    [[nodiscard]] std::optional<WallTime> parse(const std::string& text) const;

private:
    cctz::time_zone zone_;
    std::string name_ = "UTC";
};

}  // namespace d2m
