#include <algorithm>

#include <nlohmann/json.hpp>

#include "gateway/calendar/calendar.hpp"
#include "gateway/cli/arguments.hpp"
#include "gateway/cli/terminal.hpp"
#include "support/json.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

using Entry = std::pair<Change, std::string>;

void print_json(const Config& config, const std::vector<Entry>& entries) {
    Json list = Json::array();
    for (const auto& [change, schedule] : entries) {
        list.push_back({{"schedule", schedule},
                        {"time", config.zone.format(change.time)},
                        {"preset", change.preset ? Json(*change.preset) : Json()}});
    }
    print_line(serialise(list, 2));
}

void print_entries(const Config& config, const std::vector<Entry>& entries) {
    constexpr std::array weekdays{"Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"};
    std::vector<Row> rows{{"DAY", "TIME", "SCHEDULE", "PRESET"}};
    for (const auto& [change, schedule] : entries) {
        const std::chrono::weekday day{
            std::chrono::floor<std::chrono::days>(config.zone.to_local(change.time))};
        rows.push_back({weekdays.at(day.c_encoding()), config.zone.format(change.time), schedule,
                        change.preset.value_or("(none)")});
    }
    print_line(fmt::format("The time zone is {}.\n\n", config.describe_zone(time_now())));
    if (entries.empty()) {
        print_line("There are no schedules.");
    } else {
        print_table(rows);
    }
}

}  // namespace

Exit schedule(const ScheduleOptions& options) {
    constexpr int most_days = 36'600;
    constexpr std::size_t most_entries = 1'000'000;
    const Config config = config_argument(options.config);
    const auto from = options.from ? config.zone.parse(*options.from) : time_now();
    if (!from) {
        throw UsageError{
            fmt::format("--from: {} is not a date and time; write it as 2027-03-27T12:00",
                        quote(*options.from))};
    }
    if (options.days < 0 || options.days > most_days) {
        throw UsageError{
            fmt::format("--days: {} is out of range; use 0 to {}", options.days, most_days)};
    }
    std::vector<Entry> entries;
    for (const ScheduleConfig& each : config.schedules) {
        for (const Change& change :
             changes_between(each.calendar, config.zone, *from,
                             *from + std::chrono::days{options.days}, most_entries)) {
            entries.emplace_back(change, each.key);
        }
        if (entries.size() >= most_entries) {
            throw UsageError{"--days: that would be a million changes or more; list fewer days"};
        }
    }
    std::ranges::stable_sort(entries, {}, [](const Entry& entry) { return entry.first.time; });
    if (options.as_json) {
        print_json(config, entries);
    } else {
        print_entries(config, entries);
    }
    return Exit::done;
}

}  // namespace d2m
