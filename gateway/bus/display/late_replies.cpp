#include "gateway/bus/display/late_replies.hpp"

#include <algorithm>

#include "gateway/link/link.hpp"

namespace d2m {
namespace {

/// How long after its timeout a reply is still expected.
constexpr Duration patience = 2s;
constexpr Duration long_patience = 1min;
constexpr Duration jitter = 100ms;

}  // namespace

void LateReplies::unanswered(const Request& request, TimePoint started, TimePoint expected_until,
                             TimePoint now) {
    std::erase_if(owed_, [&](const Owed& owed) { return owed.until <= now; });
    if (request.reply_class != 0) {
        owed_.push_back({request.reply_class, request.frame, started,
                         std::max(now + patience, expected_until)});
    }
    if (request.is_easily_mistaken() && request.reply_class != 0) {
        std::erase_if(long_owed_, [&](const Owed& owed) { return owed.frame == request.frame; });
        std::erase_if(long_owed_, [&](const Owed& owed) { return owed.until <= now; });
        long_owed_.push_back({request.reply_class, request.frame, started, now + long_patience});
    }
}

void LateReplies::may_be_acknowledged(const Request& write, TimePoint started, TimePoint until) {
    unanswered(write, started, until + patience, started);
    for (std::vector<Owed>* list : {&owed_, &long_owed_}) {
        if (!list->empty() && list->back().frame == write.frame) {
            list->back().concerns_reads = false;
        }
    }
}

void LateReplies::gave_status(const Request& request, TimePoint now) {
    if (request.is_easily_mistaken() && expects_copies(now)) {
        owed_.push_back({.reply_class = request.reply_class,
                         .started = now,
                         .until = now + wait_for_late_copy,
                         .concerns_reads = !request.is_read});
    }
}

bool LateReplies::has_seen_copies(TimePoint now) const {
    return now < last_copy_ + wait_for_more_copies;
}

bool LateReplies::may_be_anothers(const Request& request, TimePoint now) {
    const bool may_be = std::ranges::any_of(long_owed_, [&](const Owed& owed) {
        return owed.would_answer(request) && owed.frame != request.frame && now < owed.until;
    });
    std::erase_if(long_owed_,
                  [&](const Owed& owed) { return owed.reply_class == request.reply_class; });
    return may_be;
}

void LateReplies::answered(const Request& request, TimePoint started, TimePoint now) {
    std::erase_if(owed_, [&](const Owed& owed) { return owed.until <= now; });
    first_answered_ = first_answered_.value_or(now);
    last_class_ = request.reply_class;
    last_answered_ = now;
    // This may have been the late reply to an earlier try. If so, the last try's is now owed, and
    // may be as late. If not, the earlier one's is still to come.
    for (Owed& owed : owed_) {
        if (owed.frame == request.frame) {
            owed.until = std::max(owed.until, now + jitter) + (started - owed.started);
            owed.started = started;
            owed.is_retried = true;
        }
    }
}

bool LateReplies::is_owed(const Request& request, TimePoint now) const {
    const auto is_for_it = [&](const Owed& owed) {
        return owed.frame == request.frame && now < owed.until;
    };
    return std::ranges::any_of(owed_, is_for_it) || std::ranges::any_of(long_owed_, is_for_it);
}

TimePoint LateReplies::last_expected() const {
    return owed_.empty() ? long_ago : std::ranges::max(owed_, {}, &Owed::until).until;
}

TimePoint LateReplies::safe_from(const Request& request) const {
    const bool could_take_double = request.reply_class != 0 && request.reply_class == last_class_;
    TimePoint safe = could_take_double ? last_answered_ + wait_for_double : long_ago;
    for (const Owed& owed : owed_) {
        if (owed.would_answer(request) && (owed.frame != request.frame || owed.is_retried)) {
            safe = std::max(safe, owed.until);
        }
    }
    return safe;
}

}  // namespace d2m
