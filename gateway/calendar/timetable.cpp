#include "gateway/calendar/timetable.hpp"

#include <algorithm>
#include <bit>

namespace d2m {

void PeriodSet::set(std::size_t period, bool is_in) {
    const std::uint64_t bit = std::uint64_t{1} << (period % 64);
    std::uint64_t& word = words_.at(period / 64);
    word = is_in ? word | bit : word & ~bit;
}

bool PeriodSet::has(std::size_t period) const {
    return ((words_.at(period / 64) >> (period % 64)) & 1U) != 0;
}

std::optional<std::size_t> PeriodSet::last() const {
    for (std::size_t word = words_.size(); word > 0; --word) {
        if (const std::uint64_t bits = words_.at(word - 1); bits != 0) {
            return (word * 64) - 1 - static_cast<std::size_t>(std::countl_zero(bits));
        }
    }
    return std::nullopt;
}

PeriodSet PeriodSet::common_with(const PeriodSet& other) const {
    PeriodSet common;
    std::ranges::transform(words_, other.words_, common.words_.begin(), std::bit_and{});
    return common;
}

void PeriodSet::drop_before(std::size_t period) {
    std::fill_n(words_.begin(), period / 64, 0);
    words_.at(period / 64) &= ~std::uint64_t{0} << (period % 64);
}

Timetable::Timetable(const Calendar& calendar) : calendar_(&calendar) {
    for (std::size_t index = 0; index < calendar.periods.size(); ++index) {
        const Period& period = calendar.periods[index];
        boundaries_.push_back({period.from, true, false, index});
        if (period.to < 24h) {
            boundaries_.push_back({period.to, false, false, index});
        } else if (period.to > 24h) {
            boundaries_.push_back({0s, true, true, index});
            boundaries_.push_back({period.to - 24h, false, true, index});
        }
        for (std::size_t weekday = 0; weekday < by_weekday_.size(); ++weekday) {
            by_weekday_.at(weekday).set(index, period.days[weekday]);
        }
        undated_.set(index, period.dates.empty());
        replacing_.set(index, period.is_instead);
    }
    std::ranges::sort(boundaries_);
}

void Timetable::lay_out(std::chrono::year year) {
    new_year_ = std::chrono::local_days{year / 1 / 1};
    std::vector<int> codes;
    for (auto date = new_year_; date <= std::chrono::local_days{year / 12 / 31};
         date += std::chrono::days{1}) {
        codes.push_back(day_code(std::chrono::year_month_day{date}));
    }
    by_date_.assign(codes.size(), undated_);
    const auto mark = [&](std::size_t period, int first, int last) {
        for (auto code = std::ranges::lower_bound(codes, first);
             code != codes.end() && *code <= last; ++code) {
            by_date_[static_cast<std::size_t>(code - codes.begin())].set(period, true);
        }
    };
    for (std::size_t period = 0; period < calendar_->periods.size(); ++period) {
        for (const DateRange& range : calendar_->periods[period].dates) {
            const auto first = range.first.code_in(year);
            const auto last = range.last.code_in(year);
            if (first && last && *first <= *last) {
                mark(period, *first, *last);
            } else if (first && last) {
                mark(period, codes.front(), *last);
                mark(period, *first, codes.back());
            }
        }
    }
}

PeriodSet Timetable::matching(std::chrono::local_days date) {
    if (date < new_year_ || (date - new_year_).count() >= std::ssize(by_date_)) {
        lay_out(std::chrono::year_month_day{date}.year());
    }
    return by_date_[static_cast<std::size_t>((date - new_year_).count())].common_with(
        by_weekday_.at(std::chrono::weekday{date}.iso_encoding() - 1));
}

Timetable::Day Timetable::day_of(std::chrono::local_days date) {
    return {matching(date - std::chrono::days{1}), matching(date)};
}

std::vector<Timetable::Stretch> Timetable::stretches_of(Day day) const {
    for (PeriodSet* periods : {&day.before, &day.own}) {
        periods->drop_before(periods->common_with(replacing_).last().value_or(0));
    }
    std::vector<Stretch> stretches{{}};
    PeriodSet open;
    for (const Boundary& boundary : boundaries_) {
        if (!(boundary.is_from_day_before ? day.before : day.own).has(boundary.period)) {
            continue;
        }
        open.set(boundary.period, boundary.is_start);
        if (stretches.back().from != boundary.time) {
            stretches.emplace_back();
        }
        const auto winner = open.last();
        PeriodSet others = open;
        others.set(winner.value_or(0), false);
        stretches.back() = {boundary.time, winner, others.last()};
    }
    return stretches;
}

const std::vector<Timetable::Stretch>& Timetable::changes_of(const Day& day) {
    const auto [entry, is_new] = changes_.try_emplace(day);
    if (is_new) {
        std::ranges::unique_copy(stretches_of(day), std::back_inserter(entry->second),
                                 [this](const Stretch& one, const Stretch& other) {
                                     return have_same_preset(one.period, other.period);
                                 });
    }
    return entry->second;
}

const std::string* Timetable::preset_of(std::optional<std::size_t> period) const {
    if (period) {
        return &calendar_->periods[*period].preset;
    }
    return calendar_->default_preset ? &*calendar_->default_preset : nullptr;
}

bool Timetable::have_same_preset(std::optional<std::size_t> one,
                                 std::optional<std::size_t> other) const {
    const std::string* first = preset_of(one);
    const std::string* second = preset_of(other);
    return first != nullptr && second != nullptr ? *first == *second : first == second;
}

}  // namespace d2m
