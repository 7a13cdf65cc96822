#include "gateway/calendar/period.hpp"

#include <fmt/core.h>

#include "support/text.hpp"

namespace d2m {
namespace {

/// Word processors and phones put in dashes and spaces of their own.
std::string plain(std::string_view text) {
    std::string result = to_lower(text);
    const auto replace = [&](std::string_view fancy, std::string_view usual) {
        for (std::size_t at = result.find(fancy); at != std::string::npos;
             at = result.find(fancy, at)) {
            result.replace(at, fancy.size(), usual);
        }
    };
    for (const char* dash : {"\u2010", "\u2011", "\u2012", "\u2013", "\u2014", "\u2015", "\u2212",
                             "\uFE58", "\uFE63", "\uFF0D"}) {
        replace(dash, "-");
    }
    for (const char* space : {"\u00A0", "\u2009", "\u202F"}) {
        replace(space, " ");
    }
    return result;
}

/// The texts of a list or of a single value, each split at its commas.
std::vector<std::string> items_of(const TomlNode& node) {
    std::vector<std::string> items;
    for (const TomlNode& each : node.type == TomlNode::Type::array && !node.children.empty()
                                    ? std::span{node.children}
                                    : std::span{&node, 1}) {
        const std::string text = plain(each.text);
        for (const std::string_view part : split(text, ',')) {
            items.emplace_back(trim(part));
        }
    }
    return items;
}

std::optional<std::bitset<7>> parse_days(std::string_view item) {
    if (item == "weekdays" || item == "weekday") {
        item = "mon-fri";
    } else if (item == "weekend" || item == "weekends") {
        item = "sat-sun";
    }
    const auto ends = split(item, '-');
    const auto first = parse_weekday(trim(ends.front()));
    const auto last = parse_weekday(trim(ends.back()));
    if (!first || !last || ends.size() > 2) {
        return std::nullopt;
    }
    std::bitset<7> days;
    for (int day = *first; day <= *last + (*last < *first ? 7 : 0); ++day) {
        days.set(static_cast<std::size_t>(day % 7));
    }
    return days;
}

std::bitset<7> load_days(TableReader& table, const TomlNode& node) {
    std::bitset<7> days;
    for (const std::string& item : items_of(node)) {
        if (const auto named = parse_days(item)) {
            days |= *named;
        } else {
            table.report(
                node,
                fmt::format(
                    R"({} is not a day or a range of days; write them as "mon-fri", "sat,sun", "weekdays" or "weekend")",
                    quote(item)));
        }
    }
    return days;
}

std::vector<DateRange> load_dates(TableReader& table, const TomlNode& node) {
    std::vector<DateRange> dates;
    for (const std::string& item : items_of(node)) {
        if (const auto range = parse_dates(item)) {
            dates.push_back(*range);
        } else {
            table.report(node, range.error());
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
    const auto time = parse_time_of_day(node->text);
    if (!time || *time > latest) {
        table.report(
            *node,
            fmt::format(R"({} must be a time of day, such as "08:00", "20:30:15" or "8:30 PM")",
                        key));
        return std::nullopt;
    }
    return time;
}

std::string describe_days(const std::bitset<7>& days) {
    std::vector<std::string> runs;
    for (std::size_t first = 0; first < days.size(); ++first) {
        if (!days[first] || (first > 0 && days[first - 1])) {
            continue;
        }
        std::size_t last = first;
        while (last + 1 < days.size() && days[last + 1]) {
            ++last;
        }
        runs.emplace_back(weekday_name(static_cast<int>(first)));
        if (last > first) {
            runs.back() += fmt::format(" {} {}", last == first + 1 ? "and" : "to",
                                       weekday_name(static_cast<int>(last)));
        }
    }
    return join(runs);
}

std::string describe_time(std::chrono::seconds time) {
    return fmt::format("{:02}:{:02}{}", time / 1h, time % 1h / 1min,
                       time % 1min == 0s ? "" : fmt::format(":{:02}", time % 1min / 1s));
}

}  // namespace

std::optional<std::chrono::seconds> parse_time_of_day(std::string_view text) {
    std::string time{trim(plain(text))};
    if (time.ends_with(".m.")) {
        time.replace(time.size() - 3, 3, "m");
    }
    const bool is_afternoon = time.ends_with("pm");
    const bool has_12_hours = is_afternoon || time.ends_with("am");
    const auto parts =
        split(trim(std::string_view{time}.substr(0, time.size() - (has_12_hours ? 2 : 0))), ':');
    const auto sixtieths = [&](std::size_t index) -> std::optional<int> {
        if (index >= parts.size()) {
            return 0;
        }
        return parts[index].size() == 2 ? parse_digits(parts[index], 59) : std::nullopt;
    };
    auto hours = parse_digits(parts.front(), has_12_hours ? 12 : 24);
    if (!hours || !sixtieths(1) || !sixtieths(2) || parts.size() > 3 ||
        (has_12_hours ? *hours == 0 : parts.size() == 1)) {
        return std::nullopt;
    }
    if (has_12_hours) {
        hours = (*hours % 12) + (is_afternoon ? 12 : 0);
    }
    const std::chrono::seconds total{(*hours * 3600) + (*sixtieths(1) * 60) + *sixtieths(2)};
    return total <= 24h ? std::optional{total} : std::nullopt;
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
    if (period.to <= period.from) {
        period.to += 24h;
    }
    period.is_instead = table.boolean("instead").value_or(false);
    return period;
}

std::string describe(const Period& period) {
    std::string days = period.days.all() ? "every day" : describe_days(period.days);
    if (!period.dates.empty()) {
        const std::string dates =
            join(names_of(period.dates, [](const DateRange& range) { return describe(range); }));
        days = period.days.all() ? dates : fmt::format("{}, but only {}", dates, days);
    }
    const bool ends_next_day = period.to > 24h;
    const std::string hours =
        period.from == 0h && period.to == 24h
            ? "all day"
            : fmt::format("from {} to {}{}", describe_time(period.from),
                          describe_time(ends_next_day ? period.to - 24h : period.to),
                          ends_next_day ? " the next day" : "");
    return fmt::format("{}, {}{}", days, hours,
                       period.is_instead ? ", instead of the periods above" : "");
}

}  // namespace d2m
