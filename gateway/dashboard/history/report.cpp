#include "gateway/dashboard/history/report.hpp"

#include <fmt/format.h>

namespace d2m::dashboard {
namespace {

using Day = std::chrono::local_days;

constexpr std::chrono::days one_day{1};

/// Calls `visit` with each standing that a display has had from `from` to `to`, with its start and
/// its end. Returns the outages that began in that time.
template <typename Visit>
std::int64_t walk(const Reading& reading, const Report::Row& display, WallTime from, WallTime to,
                  Visit visit) {
    from = std::max(from, reading.kept_from);
    std::int64_t outages = 0;
    std::optional<Transition> last;
    for (const auto row = reading.database->query(R"(
             SELECT time, standing FROM transitions WHERE display = ?1 AND time < ?3 AND time >=
                 coalesce((SELECT max(time) FROM transitions WHERE display = ?1 AND time <= ?2), ?2))",
                                                  {display.id, from, to});
         from < to && row->next();) {
        Transition next = Transition::from_row(row->time(0), row->number(1));
        outages += next.time >= from ? next.outages : 0;
        next.time = std::max(next.time, from);
        if (last) {
            visit(last->standing, last->time, next.time);
        }
        last = next;
    }
    if (last) {
        const WallTime end = std::max(std::min(to, display.gateway->now), last->time);
        const WallTime known_until = std::clamp(display.gateway->known_until, last->time, end);
        visit(last->standing, last->time, known_until);
        last->standing.is_known = false;
        visit(last->standing, known_until, end);
    }
    return outages;
}

/// From the least to the most notable.
constexpr std::string_view strip_letters = " roswup";

char letter_for(const Standing& standing) {
    if (standing.is_removed || !standing.is_known) {
        return standing.is_removed ? ' ' : 'u';
    }
    if (standing.has_problem()) {
        return standing.is_planned ? 'p' : 'w';
    }
    if (standing.screen == Standing::Screen::showing) {
        return standing.is_planned ? 's' : 'o';
    }
    return 'r';
}

void add_energy(std::optional<double>& sum, const std::optional<double>& part) {
    if (part) {
        sum = sum.value_or(0) + *part;
    }
}

Day day_in_utc(WallTime time) {
    return std::chrono::floor<std::chrono::days>(TimeZone{}.to_local(time));
}

}  // namespace

std::expected<ReportQuery, Denied> ReportQuery::parse(
    const std::function<std::string(const char*)>& parameter) {
    const auto from = parse_day(parameter("from"));
    const auto to = parse_day(parameter("to"));
    if (!from || !to) {
        return std::unexpected(
            Denied{400, fmt::format("{} must be a date, as in from=2027-03-01&to=2027-03-31.",
                                    from ? "to" : "from")});
    }
    if (*from > *to) {
        return std::unexpected(Denied{400, "from is after to. Give the earlier date first."});
    }
    return ReportQuery{*from, *to, parameter("gateway")};
}

void Figures::add(const Standing& standing, Seconds length) {
    if (standing.is_removed) {
        return;
    }
    const Seconds planned_length = standing.is_planned ? length : 0s;
    if (!standing.is_known) {
        unknown += planned_length;
        unrecorded += length;
        return;
    }
    if (standing.has_problem()) {
        problem += planned_length;
    } else if (standing.screen == Standing::Screen::showing) {
        showing += planned_length;
    } else {
        changing += planned_length;
    }
    if (standing.power != Standing::Power::unknown) {
        (standing.power == Standing::Power::on ? on : off) += length;
    }
}

Figures& Figures::operator+=(const Figures& other) {
    for (const auto time : {&Figures::showing, &Figures::problem, &Figures::changing,
                            &Figures::unknown, &Figures::on, &Figures::off, &Figures::unrecorded}) {
        this->*time += other.*time;
    }
    outages += other.outages;
    add_energy(energy_kwh, other.energy_kwh);
    add_energy(saved_kwh, other.saved_kwh);
    return *this;
}

std::optional<double> Figures::availability() const {
    if (showing + problem == 0s) {
        return std::nullopt;
    }
    return static_cast<double>(showing.count()) / static_cast<double>((showing + problem).count());
}

Report::Report(const Reading& reading, const ReportQuery& query)
    : reading_(reading), gateways_(recorded_gateways(reading, query.gateway)) {
    for (const RecordedGateway& gateway : gateways_) {
        add_rows(gateway, query);
    }
    first_day_ = std::max(query.from, day_in_utc(reading.kept_from) - one_day);
    const Day last_day = std::min(query.to, day_in_utc(reading.now + 14h));
    days_ = std::max(static_cast<int>((last_day - first_day_).count()) + 1, 0);
}

void Report::add_rows(const RecordedGateway& gateway, const ReportQuery& query) {
    Database& database = *reading_.database;
    const WallTime from = gateway.midnight(database, query.from);
    const WallTime to = gateway.midnight(database, query.to + one_day);
    for (const auto stored = database.query(R"(
             SELECT id, key, name, area, watts_on, watts_standby, (
                 SELECT standing FROM transitions WHERE display = id ORDER BY time DESC LIMIT 1)
             FROM displays WHERE gateway = ? ORDER BY key)",
                                            {gateway.id});
         stored->next();) {
        Row row{&gateway, stored->number(0), stored->text(1), stored->text(2), stored->text(3)};
        Figures& figures = row.figures;
        bool was_there = false;
        figures.outages = walk(reading_, row, from, to,
                               [&](const Standing& standing, WallTime start, WallTime end) {
                                   figures.add(standing, end - start);
                                   row.is_removed = standing.is_removed;
                                   was_there = was_there || !standing.is_removed;
                               });
        if (!stored->is_null(4)) {
            const double on = stored->decimal(4) / 1000;
            const double standby = stored->decimal(5) / 1000;
            const auto hours = [](Figures::Seconds time) {
                return static_cast<double>(time.count()) / 3600;
            };
            figures.energy_kwh = (hours(figures.on) * on) + (hours(figures.off) * standby);
            figures.saved_kwh = hours(figures.off) * (on - standby);
        }
        if (was_there || !Standing::from_number(stored->number(6)).is_removed) {
            rows_.push_back(std::move(row));
        }
    }
}

std::string Report::strip_of(const Row& row, std::size_t parts_per_day) const {
    std::vector<WallTime> midnights;
    for (int day = 0; day <= days_; ++day) {
        midnights.push_back(
            row.gateway->midnight(*reading_.database, first_day_ + (day * one_day)));
    }
    // A day with a change of daylight saving has as many parts as any other.
    const auto part_at = [&](WallTime time) {
        const auto day = std::ranges::upper_bound(midnights, time) - 1;
        return (static_cast<std::size_t>(day - midnights.begin()) * parts_per_day) +
               (static_cast<std::size_t>((time - day[0]).count()) * parts_per_day /
                static_cast<std::size_t>((day[1] - day[0]).count()));
    };
    std::ranges::sort(midnights);
    std::string strip(static_cast<std::size_t>(days_) * parts_per_day, ' ');
    walk(reading_, row, midnights.front(), midnights.back(),
         [&](const Standing& standing, WallTime start, WallTime end) {
             if (start == end) {
                 return;
             }
             const char letter = letter_for(standing);
             for (std::size_t part = part_at(start); part <= part_at(end - 1s); ++part) {
                 if (strip_letters.find(letter) > strip_letters.find(strip[part])) {
                     strip[part] = letter;
                 }
             }
         });
    return strip;
}

}  // namespace d2m::dashboard
