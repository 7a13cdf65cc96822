#pragma once

#include <array>
#include <map>

#include "gateway/calendar/calendar.hpp"

namespace d2m {

/// Some of a calendar's periods, by their positions.
class PeriodSet {
public:
    void set(std::size_t period, bool is_in);
    [[nodiscard]] bool has(std::size_t period) const;
    /// Nothing if it is empty.
    [[nodiscard]] std::optional<std::size_t> last() const;
    [[nodiscard]] PeriodSet common_with(const PeriodSet& other) const;
    void drop_before(std::size_t period);

    auto operator<=>(const PeriodSet&) const = default;

private:
    std::array<std::uint64_t, (most_periods + 63) / 64> words_{};
};

/// A calendar, laid out day by day in local time. Days on which the same periods match share the
/// work, so that looking years ahead through a thousand periods takes milliseconds.
class Timetable {
public:
    /// The periods that match a day, and those that match the day before and so may run into it.
    struct Day {
        PeriodSet before;
        PeriodSet own;

        auto operator<=>(const Day&) const = default;
    };
    /// It lasts until the next one begins.
    struct Stretch {
        std::chrono::seconds from{};
        std::optional<std::size_t> period;   ///< The one that wins.
        std::optional<std::size_t> beneath;  ///< The one that would win without it.
    };

    /// The calendar must outlive it.
    explicit Timetable(const Calendar& calendar);

    Day day_of(std::chrono::local_days date);
    [[nodiscard]] std::vector<Stretch> stretches_of(Day day) const;
    /// Only the first stretch, and those that bring another preset.
    const std::vector<Stretch>& changes_of(const Day& day);
    /// Null if there is neither a period nor a default.
    [[nodiscard]] const std::string* preset_of(std::optional<std::size_t> period) const;
    [[nodiscard]] bool have_same_preset(std::optional<std::size_t> one,
                                        std::optional<std::size_t> other) const;

private:
    struct Boundary {
        std::chrono::seconds time{};
        bool is_start = false;
        bool is_from_day_before = false;
        std::size_t period = 0;

        auto operator<=>(const Boundary&) const = default;
    };

    PeriodSet matching(std::chrono::local_days date);
    void lay_out(std::chrono::year year);

    const Calendar* calendar_;
    std::vector<Boundary> boundaries_;  ///< In order.
    std::array<PeriodSet, 7> by_weekday_;
    PeriodSet undated_;
    PeriodSet replacing_;
    std::chrono::local_days new_year_;
    std::vector<PeriodSet> by_date_;  ///< For each day from `new_year_` on.
    std::map<Day, std::vector<Stretch>> changes_;
};

}  // namespace d2m
