#include "gateway/config/period.hpp"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "support/text.hpp"

namespace d2m {
namespace {

constexpr int per_year = 10'000;

int number_of(std::chrono::year_month_day date) {
    return (static_cast<int>(date.year()) * per_year) +
           static_cast<int>((static_cast<unsigned>(date.month()) * 100) +
                            static_cast<unsigned>(date.day()));
}

/// The texts of a list or of a single value, each split at its commas.
std::vector<std::string> items_of(const TomlNode& node) {
    std::vector<std::string> items;
    for (const TomlNode& each : node.type == TomlNode::Type::array && !node.children.empty()
                                    ? std::span{node.children}
                                    : std::span{&node, 1}) {
        for (const std::string_view part : split(each.text, ',')) {
            items.push_back(to_lower(trim(part)));
        }
    }
    return items;
}

std::optional<int> parse_digits(std::string_view text, int highest) {
    return text.find_first_not_of("0123456789") == std::string_view::npos
               ? parse_integer(text, 0, highest)
               : std::nullopt;
}

std::optional<std::size_t> parse_weekday(std::string_view word) {
    constexpr std::array<std::string_view, 7> names{"monday", "tuesday",  "wednesday", "thursday",
                                                    "friday", "saturday", "sunday"};
    const auto* found = std::ranges::find_if(
        names, [&](std::string_view name) { return word.size() >= 3 && name.starts_with(word); });
    return found != names.end() ? std::optional{static_cast<std::size_t>(found - names.begin())}
                                : std::nullopt;
}

std::bitset<7> load_days(TableReader& table, const TomlNode& node) {
    std::bitset<7> days;
    for (const std::string& item : items_of(node)) {
        const auto ends = split(item, '-');
        const auto first = parse_weekday(trim(ends.front()));
        const auto last = parse_weekday(trim(ends.back()));
        if (!first || !last || ends.size() > 2) {
            table.report(
                node,
                fmt::format(
                    R"({} is not a day or a range of days; write them as "mon-fri" or "sat,sun")",
                    quote(item)));
            continue;
        }
        for (std::size_t day = *first; day <= *last + (*last < *first ? 7 : 0); ++day) {
            days.set(day % 7);
        }
    }
    return days;
}

std::optional<int> parse_date(std::string_view text) {
    const auto parts = split(trim(text), '-');
    if (parts.size() < 2 || parts.size() > 3) {
        return std::nullopt;
    }
    const auto year = parts.size() == 3 ? parse_digits(parts.front(), 9999) : 0;
    const auto month = parse_digits(parts[parts.size() - 2], 12);
    const auto day = parse_digits(parts.back(), 31);
    if (!year || !month || !day || (parts.size() == 3 && *year < 1970)) {
        return std::nullopt;
    }
    const auto date = std::chrono::year{*year} / *month / *day;  // The year 0 has a 29 February.
    return date.ok() ? std::optional{number_of(date)} : std::nullopt;
}

std::vector<Period::Dates> load_dates(TableReader& table, const TomlNode& node) {
    std::vector<Period::Dates> dates;
    for (const std::string& item : items_of(node)) {
        const std::size_t dots = item.find("..");
        const auto first = parse_date(item.substr(0, dots));
        const auto last = dots == std::string::npos ? first : parse_date(item.substr(dots + 2));
        if (!first || !last) {
            table.report(
                node,
                fmt::format(
                    R"({} is not a date or a range of dates; write them as "12-25", "12-24..01-06" or "2027-08-02..2027-08-15")",
                    quote(item)));
        } else if ((*first < per_year) != (*last < per_year)) {
            table.report(
                node, fmt::format("{} has a year at only one end; give it at both, or at neither",
                                  quote(item)));
        } else if (*first >= per_year && *last < *first) {
            table.report(
                node, fmt::format("{} ends before it starts; correct its years, or swap its ends",
                                  quote(item)));
        } else {
            dates.push_back({*first, *last});
        }
    }
    return dates;
}

std::optional<std::chrono::seconds> load_time(TableReader& table, std::string_view key,
                                              std::chrono::seconds latest) {
    const TomlNode* node = table.node(key);
    if (node == nullptr) {
        return std::nullopt;
    }
    const auto parts = split(trim(node->text), ':');
    const auto part = [&](std::size_t index, int highest) {
        return index < parts.size() && (index == 0 || parts[index].size() == 2)
                   ? parse_digits(parts[index], highest)
                   : std::nullopt;
    };
    const auto hours = part(0, 24);
    const auto minutes = part(1, 59);
    const auto seconds = parts.size() == 2 ? 0 : part(2, 59);
    const std::chrono::seconds time{(hours.value_or(0) * 3600) + (minutes.value_or(0) * 60) +
                                    seconds.value_or(0)};
    if (!hours || !minutes || !seconds || parts.size() > 3 || time > latest) {
        table.report(
            *node,
            fmt::format(
                R"({} must be a time of day on the 24-hour clock, such as "08:00" or "20:30:15")",
                key));
        return std::nullopt;
    }
    return time;
}

}  // namespace

bool Period::starts_on(std::chrono::local_days day) const {
    const int date = number_of(std::chrono::year_month_day{day});
    const auto holds_date = [&](const Dates& range) {
        const int own = range.first < per_year ? date % per_year : date;
        return range.first <= range.last ? own >= range.first && own <= range.last
                                         : own >= range.first || own <= range.last;
    };
    return days[std::chrono::weekday{day}.iso_encoding() - 1] &&
           (dates.empty() || std::ranges::any_of(dates, holds_date));
}

Period load_period(TableReader& table) {
    Period period;
    if (const TomlNode* days = table.node("days")) {
        period.days = load_days(table, *days);
    }
    if (const TomlNode* dates = table.node("dates")) {
        period.dates = load_dates(table, *dates);
    }
    period.from = load_time(table, "from", 24h - 1s).value_or(period.from);
    period.to = load_time(table, "to", 24h).value_or(period.to);
    period.to += period.to <= period.from ? 24h : 0h;
    return period;
}

}  // namespace d2m
