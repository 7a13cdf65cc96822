#include "gateway/dashboard/alerts/channel.hpp"

#include "support/time_zone.hpp"

namespace d2m::dashboard {
namespace {

/// A problem that is back within this time, besides `after`, comes and goes.
constexpr Duration close_succession = 1h;
constexpr Duration longest_calm = 1h;
/// Slack takes no more.
constexpr Duration between_messages = 1s;
constexpr Duration longest_back_off = 5min;
constexpr Duration longest_retry_after = 24h;

}  // namespace

void Channel::change_settings(const ChannelSettings& settings) {
    if (settings == settings_) {
        return;
    }
    if (settings.url != settings_.url) {
        barred_until_ = long_ago;
    }
    settings_ = settings;
    failures_ = 0;
    retry_at_ = barred_until_;
    if (gathered_at_ != never) {
        gathered_at_ = long_ago;
    }
}

bool Channel::covers(const Problem& problem) const {
    return problem.kind == Problem::Kind::broker || settings_.gateways.empty() ||
           std::ranges::binary_search(settings_.gateways, problem.gateway);
}

/// The first recovery is announced at once, and each further one has to last longer.
Duration Channel::calm_needed(const Case& known) const {
    if (known.times_told < 2) {
        return 0s;
    }
    const auto doublings = static_cast<unsigned>(2 * std::min(known.times_told - 2, 4));
    return std::min(std::max<Duration>(2 * settings_.after, 15s) * (1U << doublings), longest_calm);
}

void Channel::fall_due(bool& flag, TimePoint now) {
    if (!flag) {
        flag = has_news_ = true;
        gathered_at_ = std::min(gathered_at_, now + settings_.gather);
    }
}

void Channel::follow(const Lookout& lookout, const WallClock& now) {
    const Lookout::Findings& findings = lookout.findings();
    for (const auto& [key, finding] : findings) {
        if (covers(finding.problem)) {
            take_finding(
                cases_.try_emplace(key, Case{finding.problem, finding.began}).first->second,
                finding, now.at);
        }
    }
    for (auto entry = cases_.begin(); entry != cases_.end();) {
        auto& [key, known] = *entry;
        const bool stays =
            covers(known.problem) && (findings.contains(key) || take_absence(known, lookout, now));
        entry = stays ? std::next(entry) : cases_.erase(entry);
    }
    if (gathered_at_ != never && waiting() == 0) {
        gathered_at_ = never;
    }
}

void Channel::take_finding(Case& known, const Lookout::Finding& finding, TimePoint now) {
    const bool is_new = known.recovery && !known.is_announced();
    const bool has_new_status = finding.problem.status != known.problem.status;
    const WallTime since = is_new || has_new_status ? finding.problem.since : known.problem.since;
    if (is_new || (has_new_status && !known.told.empty())) {
        known.began = now;
    }
    has_news_ = has_news_ || known.is_recovery_due;
    known.problem = finding.problem;
    known.problem.since = since;
    known.recovery.reset();
    known.is_recovery_due = false;
    if (now - known.began >= settings_.after &&
        std::ranges::count(known.told, known.problem.status) == 0) {
        known.times_told += known.is_announced() ? 0 : 1;
        fall_due(known.is_due, now);
    }
}

bool Channel::take_absence(Case& known, const Lookout& lookout, const WallClock& now) {
    if (!known.recovery) {
        const auto ending = lookout.ending_of(known.problem);
        if (!ending) {
            return true;
        }
        known.recovery = {*ending, now.time_at(now.at)};
        known.ended = now.at;
    }
    if (!known.is_announced()) {
        return known.times_told > 0 && now.at < known.ended + calm_needed(known) + close_succession;
    }
    if (known.is_due || now.at - known.ended >= calm_needed(known)) {
        fall_due(known.is_recovery_due, now.at);
    }
    return true;
}

std::optional<Notice> Channel::next_notice(TimePoint now) const {
    if (now < send_at()) {
        return std::nullopt;
    }
    Notice notice;
    for (const auto& [key, known] : cases_) {
        if (known.is_due) {
            notice.problems.push_back({known.problem, calm_needed(known)});
        }
        if (known.is_recovery_due && known.recovery) {
            notice.recovered.emplace_back(known.problem, *known.recovery);
        }
    }
    return notice;
}

void Channel::delivered(const Notice& notice, TimePoint now) {
    for (const Notice::Begun& begun : notice.problems) {
        if (const auto known = cases_.find(begun.problem.key()); known != cases_.end()) {
            known->second.told.push_back(begun.problem.status);
            known->second.is_due = false;
        }
    }
    for (const auto& [problem, recovery] : notice.recovered) {
        if (const auto known = cases_.find(problem.key()); known != cases_.end()) {
            known->second.told.clear();
            known->second.is_recovery_due = false;
            // If it has come back while the message was on its way, it begins anew.
            known->second.recovery = recovery;
        }
    }
    failures_ = 0;
    retry_at_ = now + between_messages;
    gathered_at_ = waiting() > 0 ? now + settings_.gather : never;
    has_news_ = true;
}

void Channel::failed(std::optional<Duration> retry_after, TimePoint now) {
    if (retry_after) {
        barred_until_ = now + std::min(*retry_after, longest_retry_after);
    }
    const Duration back_off =
        std::min<Duration>(2s * (1U << std::min(failures_, 10U)), longest_back_off);
    retry_at_ = std::max(now + back_off, barred_until_);
    ++failures_;
    has_news_ = has_news_ || retry_after;
}

std::size_t Channel::waiting() const {
    return static_cast<std::size_t>(std::ranges::count_if(cases_, [](const auto& entry) {
        return entry.second.is_due || entry.second.is_recovery_due;
    }));
}

std::size_t Channel::open() const {
    return static_cast<std::size_t>(std::ranges::count_if(cases_, [](const auto& entry) {
        return !entry.second.told.empty() && !entry.second.recovery;
    }));
}

Document Channel::to_store(const WallClock& now) const {
    const auto text_for = [&](TimePoint moment) { return TimeZone{}.format(now.time_at(moment)); };
    Document cases = Document::array();
    for (const auto& [key, known] : cases_) {
        Document& stored = cases.emplace_back(known.problem.to_store());
        stored.update({{"began", text_for(known.began)},
                       {"told", known.told},
                       {"is_due", known.is_due},
                       {"times_told", known.times_told}});
        if (known.recovery) {
            stored.update({{"ended", TimeZone{}.format(known.recovery->time)},
                           {"ending", std::to_underlying(known.recovery->kind)}});
        }
    }
    return {{"cases", std::move(cases)},
            {"barred_until",
             barred_until_ > now.at ? Document(text_for(barred_until_ + 1s)) : Document()}};
}

void Channel::restore(const Document& stored, const WallClock& now) {
    const WallTime time = now.time_at(now.at);
    // The clock may be behind after a power cut.
    const auto past_moment = [&](std::optional<WallTime> then) {
        return now.moment_of(std::clamp(then.value_or(time), time - (8 * 24h), time));
    };
    for (const Document& each : member_of(stored, "cases")) {
        Case known{.problem = Problem::from_stored(each),
                   .began = past_moment(time_in(each, "began")),
                   .told = texts_of(member_of(each, "told")),
                   .times_told = static_cast<int>(
                       std::min<std::int64_t>(count_in(each, "times_told").value_or(0), 100))};
        if (const auto ended = time_in(each, "ended")) {
            known.recovery = {static_cast<Recovery::Kind>(count_in(each, "ending").value_or(0) % 3),
                              *ended};
            known.ended = past_moment(ended);
        }
        if (member_of(each, "is_due") == true) {
            fall_due(known.is_due, now.at);
        }
        cases_[known.problem.key()] = known;
    }
    if (const auto until = time_in(stored, "barred_until"); until > time) {
        retry_at_ = barred_until_ = now.moment_of(std::min(until.value_or(time), time + 24h));
    }
}

}  // namespace d2m::dashboard
