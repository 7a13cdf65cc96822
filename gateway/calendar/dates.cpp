#include "gateway/calendar/dates.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include <fmt/core.h>

#include "support/text.hpp"

namespace d2m {
namespace {

constexpr std::array<std::string_view, 7> weekdays{"Monday", "Tuesday",  "Wednesday", "Thursday",
                                                   "Friday", "Saturday", "Sunday"};
constexpr std::array<std::string_view, 12> months{"January",   "February", "March",    "April",
                                                  "May",       "June",     "July",     "August",
                                                  "September", "October",  "November", "December"};
constexpr std::array<std::string_view, 6> ordinals{"last",  "first",  "second",
                                                   "third", "fourth", "fifth"};
constexpr std::array<std::string_view, 6> short_ordinals{"last", "1st", "2nd", "3rd", "4th", "5th"};

/// Easter falls from 22 March to 25 April, so these stay within its year.
constexpr int most_days_before_easter = 80;
constexpr int most_days_after_easter = 250;

std::optional<int> find_name(std::span<const std::string_view> names, std::string_view word) {
    const auto found = std::ranges::find_if(names, [&](std::string_view name) {
        return word.size() >= 3 && to_lower(name).starts_with(word);
    });
    return found != names.end() ? std::optional{static_cast<int>(found - names.begin())}
                                : std::nullopt;
}

/// Western Easter is the Sunday after the Church's full moon, which follows a cycle of 19 years.
std::chrono::sys_days easter_in(std::chrono::year year) {
    const int cycle = static_cast<int>(year) % 19;
    const int century = static_cast<int>(year) / 100;
    const int correction = century - (century / 4) - (((8 * century) + 13) / 25);
    int moon = ((19 * cycle) + 15 + correction) % 30;
    if (moon == 29 || (moon == 28 && cycle > 10)) {
        --moon;
    }
    const auto day_after = std::chrono::sys_days{year / 3 / 22} + std::chrono::days{moon};
    return day_after + (std::chrono::Sunday - std::chrono::weekday{day_after});
}

std::optional<Date> parse_fixed(std::string_view text) {
    const auto parts = split(text, '-');
    if (parts.size() < 2 || parts.size() > 3) {
        return std::nullopt;
    }
    const auto year = parts.size() == 3 ? parse_digits(parts.front(), 9999) : 0;
    const auto month = parse_digits(parts[parts.size() - 2], 12);
    const auto day = parse_digits(parts.back(), 31);
    // The year 0 has a 29 February.
    if (!year || !month || !day || (parts.size() == 3 && *year < 1970) ||
        !(std::chrono::year{*year} / *month / *day).ok()) {
        return std::nullopt;
    }
    return Date{Date::Kind::fixed, *year, *month, *day};
}

/// For what follows the word "easter".
std::optional<Date> parse_easter(std::string_view offset) {
    std::optional<int> days;
    if (offset.empty()) {
        days = 0;
    } else if (offset.front() == '+') {
        days = parse_digits(trim(offset.substr(1)), most_days_after_easter);
    } else if (const auto before = parse_digits(trim(offset.substr(1)), most_days_before_easter);
               before && offset.front() == '-') {
        days = -*before;
    }
    return days ? std::optional{Date{.kind = Date::Kind::easter, .number = *days}} : std::nullopt;
}

std::optional<Date> parse_weekday_of_month(std::string_view text) {
    auto words = split(text, ' ');
    std::erase_if(words, [](std::string_view word) {
        return word.empty() || word == "the" || word == "of" || word == "in";
    });
    if (words.size() != 3) {
        return std::nullopt;
    }
    auto which = find_name(short_ordinals, words[0]);
    if (!which) {
        which = find_name(ordinals, words[0]);
    }
    const auto weekday = parse_weekday(words[1]);
    const auto month = find_name(months, words[2]);
    if (!which || !weekday || !month) {
        return std::nullopt;
    }
    return Date{Date::Kind::weekday, 0, *month + 1, *which == 0 ? -1 : *which, *weekday};
}

std::optional<Date> parse_date(std::string_view text) {
    constexpr std::string_view easter = "easter";
    text = trim(text);
    if (text.starts_with(easter)) {
        return parse_easter(trim(text.substr(easter.size())));
    }
    return text.contains(' ') ? parse_weekday_of_month(text) : parse_fixed(text);
}

std::string in_words(const Date& date) {
    if (date.kind == Date::Kind::easter) {
        const int days = std::abs(date.number);
        return days == 0 ? "Easter Sunday"
                         : fmt::format("{} day{} {} Easter Sunday", days, days == 1 ? "" : "s",
                                       date.number < 0 ? "before" : "after");
    }
    const std::string_view month = months.at(static_cast<std::size_t>(date.month - 1));
    if (date.kind == Date::Kind::weekday) {
        return fmt::format("the {} {} of {}",
                           ordinals.at(static_cast<std::size_t>(std::max(date.number, 0))),
                           weekday_name(date.weekday), month);
    }
    return fmt::format("{} {}{}", date.number, month,
                       date.year == 0 ? "" : fmt::format(" {}", date.year));
}

}  // namespace

int day_code(std::chrono::year_month_day date) {
    return (static_cast<int>(date.year()) * 10'000) +
           static_cast<int>((static_cast<unsigned>(date.month()) * 100) +
                            static_cast<unsigned>(date.day()));
}

std::optional<int> Date::code_in(std::chrono::year in_year) const {
    if (kind == Kind::fixed) {
        return day_code((year == 0 ? in_year : std::chrono::year{year}) / month / number);
    }
    if (kind == Kind::easter) {
        return day_code(easter_in(in_year) + std::chrono::days{number});
    }
    const std::chrono::weekday day{static_cast<unsigned>(weekday + 1)};
    if (number < 0) {
        return day_code(std::chrono::sys_days{in_year / month / day[std::chrono::last]});
    }
    const auto date = in_year / month / day[static_cast<unsigned>(number)];
    return date.ok() ? std::optional{day_code(std::chrono::sys_days{date})} : std::nullopt;
}

std::expected<DateRange, std::string> parse_dates(std::string_view text) {
    const std::size_t dots = text.find("..");
    const auto first = parse_date(text.substr(0, dots));
    const auto last = dots == std::string_view::npos ? first : parse_date(text.substr(dots + 2));
    if (!first || !last) {
        return std::unexpected(fmt::format(
            R"({} is not a date or a range of dates; write them as "12-25", "12-24..01-06", "2027-08-02..2027-08-15", "easter-2" or "last mon of may")",
            quote(text)));
    }
    if ((first->year == 0) != (last->year == 0)) {
        return std::unexpected(fmt::format(
            "{} has a year at only one end; give it at both, or at neither", quote(text)));
    }
    if (const std::chrono::year any{};
        first->year != 0 && *last->code_in(any) < *first->code_in(any)) {
        return std::unexpected(fmt::format(
            "{} ends before it starts; correct its years, or swap its ends", quote(text)));
    }
    return DateRange{*first, *last};
}

std::string describe(const DateRange& range) {
    return range.first == range.last
               ? in_words(range.first)
               : fmt::format("{} to {}", in_words(range.first), in_words(range.last));
}

std::optional<int> parse_weekday(std::string_view word) {
    return find_name(weekdays, word);
}

std::string_view weekday_name(int weekday) {
    return weekdays.at(static_cast<std::size_t>(weekday));
}

std::optional<int> parse_digits(std::string_view text, int highest) {
    return text.find_first_not_of("0123456789") == std::string_view::npos
               ? parse_integer(text, 0, highest)
               : std::nullopt;
}

}  // namespace d2m
