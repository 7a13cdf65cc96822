#include "gateway/bus/display/doubts.hpp"

#include <algorithm>

#include "adapters/login.hpp"

namespace d2m {
namespace {

/// If a reply was really that to an earlier request, the true one follows within this time.
constexpr Duration wait_for_true_reply = 500ms;
constexpr int most_free_looks = 5;

/// Noise turns letters into such bytes, so a name that really has them must show them three times.
bool has_foreign_letters(const Job& job, const Outcome& outcome) {
    return job.request.is_text && job.request.location.size == 0 && outcome.reply &&
           std::ranges::any_of(*outcome.reply, [](Byte byte) { return byte > '~'; });
}

}  // namespace

template <typename Test>
bool Doubts::holds_for_any_read(const Job& job, const Outcome& outcome, Test test) const {
    return outcome.reply && job.request.is_read &&
           std::ranges::any_of(job.block.reads(), [&](ReadId read) {
               return test(read, data_of(state_->model(), job.block, read, *outcome.reply));
           });
}

Doubts::Company Doubts::note_reply(const Request& request, const Reply& reply, TimePoint now) {
    std::erase_if(recent_, [&](const Recent& each) {
        return each.request == request.frame || now >= each.time + wait_for_late_copy;
    });
    // Behind its slots, a report's data has the text as it came.
    const Bytes data = reply && reply->size() >= request.location.size
                           ? to_bytes(ByteView{*reply}.subspan(request.location.size))
                           : Bytes{};
    Company company = Company::none;
    for (const Recent& each : recent_) {
        if (each.reply_class == request.reply_class) {
            company = std::max(company, each.data == data ? Company::twin : Company::other);
        }
    }
    recent_.push_back({request.frame, request.reply_class, data, now});
    return company;
}

Duration Doubts::weigh(const Job& job, Outcome& outcome, bool may_be_late, TimePoint now) {
    const Readings& readings = state_->readings;
    const LoginScheme* login = state_->settings.login();
    const bool is_anonymous =
        job.request.is_anonymous || (login != nullptr && login->has_bare_replies);
    const Company company =
        job.request.is_text ? note_reply(job.request, outcome.reply, now) : Company::none;

    const bool is_surprise =
        is_anonymous && holds_for_any_read(job, outcome, [&](ReadId read, ByteView data) {
            return readings.is_news(read, data) &&
                   (company != Company::none || (polls_ && readings.has_value_in(read)));
        });
    // A one-byte checksum lets some noise through, which then mostly decodes to nonsense.
    const bool is_nonsense = holds_for_any_read(job, outcome, [&](ReadId read, ByteView data) {
        return readings.is_implausible(read, data);
    });
    const bool may_be_damaged = is_nonsense || outcome.kind == Outcome::Kind::doubtful ||
                                (outcome.may_be_cut && outcome.reply && job.request.is_read);
    const bool is_foreign = has_foreign_letters(job, outcome);
    if (!may_be_late && !is_surprise && !may_be_damaged && !is_foreign) {
        sightings_.erase(job.request.frame);
        return 0s;
    }

    const bool may_be_copy = is_surprise && company == Company::twin;
    const Bytes data = is_nonsense ? Bytes{} : outcome.reply.value_or(Bytes{});
    Sighting& sighting = sightings_[job.request.frame];
    sighting.times = sighting.data == data && !may_be_copy ? sighting.times + 1 : 1;
    sighting.data = data;
    if (may_be_late) {
        sighting.times = 0;
    }
    if (sighting.times >= (is_foreign ? 3 : 2)) {
        sighting.looks = 0;
        outcome.kind = Outcome::Kind::replied;
        return 0s;
    }
    outcome.kind = Outcome::Kind::doubtful;
    outcome.earns_second_look = job.request.is_read && ++sighting.looks <= most_free_looks;
    if (may_be_copy || is_foreign) {
        return wait_for_late_copy;
    }
    return job.request.is_text && (may_be_late || is_nonsense) ? wait_for_true_reply : 0s;
}

}  // namespace d2m
