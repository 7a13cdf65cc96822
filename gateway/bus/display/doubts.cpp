#include "gateway/bus/display/doubts.hpp"

#include <algorithm>
#include <cctype>
#include <ranges>

#include "adapters/login.hpp"

namespace d2m {
namespace {

/// If a reply was really that to an earlier request, the true one follows within this time.
constexpr Duration wait_for_true_reply = 500ms;
constexpr int most_free_looks = 5;
/// After this, a read counts as a new one, with free looks of its own.
constexpr Duration longest_time_between_looks = 20s;

bool is_name(const Request& request) {
    return request.is_text && request.location.size == 0;
}

/// Noise turns letters into such bytes, so a name that really has them must show them three times.
bool has_foreign_letters(const Job& job, const Outcome& outcome) {
    return is_name(job.request) && outcome.reply &&
           std::ranges::any_of(*outcome.reply, [](Byte byte) { return byte > '~'; });
}

bool contains(ByteView bytes, ByteView part) {
    return !std::ranges::search(bytes, part).empty();
}

/// On a line that echoes, a copy can run into the echo in just the same way each time. What is left
/// of the echo then passes for a name.
bool is_garbled_echo(const Job& job, const Outcome& outcome) {
    constexpr std::size_t telling_start = 4;
    constexpr std::size_t telling_piece = 6;
    if (!is_name(job.request) || !outcome.reply) {
        return false;
    }
    const ByteView echo = job.request.frame;
    const ByteView name = *outcome.reply;
    // A short name such as "1" may be in the request by chance.
    const bool is_telling =
        name.size() >= telling_piece ||
        std::ranges::any_of(name, [](Byte byte) { return std::isalnum(byte) == 0; });
    return contains(name, echo.first(std::min(echo.size(), telling_start))) ||
           (is_telling && contains(echo, name.first(std::min(name.size(), telling_piece))));
}

/// Noise that has passed for one acknowledgement can do so again.
bool may_be_noise(const Job& job, const Outcome& outcome) {
    return job.request.resembles_noise && !job.request.is_read &&
           outcome.kind == Outcome::Kind::doubtful;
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

bool Doubts::is_anonymous(const Request& request) const {
    const LoginScheme* login = state_->settings.login();
    return request.is_anonymous || (login != nullptr && login->has_bare_replies);
}

Doubts::Grounds Doubts::grounds_against(const Job& job, const Outcome& outcome,
                                        bool is_looking_again, TimePoint now) {
    const Request& request = job.request;
    const Company company =
        request.is_easily_mistaken() ? note_reply(request, outcome.reply, now) : Company::none;
    const bool is_surprise = this->is_surprise(job, outcome, company);
    // Any reply's copy would do for a name.
    const bool has_any_form =
        outcome.may_be_spliced && is_name(request) && company != Company::none;
    const bool is_nonsense = this->is_nonsense(job, outcome);
    return {
        .is_surprise = is_surprise,
        .may_be_copy = is_surprise && (company == Company::twin || has_any_form),
        .is_nonsense = is_nonsense,
        .may_be_damaged =
            is_nonsense || may_be_spliced(job, outcome, is_looking_again) ||
            outcome.kind == Outcome::Kind::doubtful || is_garbled_echo(job, outcome) ||
            (outcome.may_be_cut && outcome.reply && (request.is_read || outcome.may_be_spliced)),
        .is_foreign = has_foreign_letters(job, outcome)};
}

bool Doubts::is_surprise(const Job& job, const Outcome& outcome, Company company) const {
    const Readings& readings = state_->readings;
    return is_anonymous(job.request) &&
           holds_for_any_read(job, outcome, [&](ReadId read, ByteView data) {
               return readings.is_news(read, data) &&
                      (company != Company::none ||
                       (polls_ && (readings.has_value_in(read) || job.request.lacks_checksum)));
           });
}

/// A one-byte checksum lets some noise through, which then mostly decodes to nonsense.
bool Doubts::is_nonsense(const Job& job, const Outcome& outcome) const {
    const auto is_implausible = [&](ReadId read, ByteView data) {
        return state_->readings.is_implausible(read, data);
    };
    return holds_for_any_read(job, outcome, is_implausible) ||
           (job.purpose == Purpose::read_first && is_meaningless(job, outcome));
}

/// Two replies that run together can pass such a checksum too, and text has none. That hardly
/// happens twice in a row, so a clean second look is believed even if the value has moved on.
bool Doubts::may_be_spliced(const Job& job, const Outcome& outcome, bool is_looking_again) const {
    const Request& request = job.request;
    const bool may_have_moved = is_looking_again && outcome.bad_frames == 0 && !is_name(request) &&
                                !is_anonymous(request) && !is_meaningless(job, outcome);
    const auto is_news = [&](ReadId read, ByteView data) {
        return state_->readings.is_news(read, data);
    };
    return outcome.may_be_spliced && (request.has_weak_check || request.is_text) &&
           !may_have_moved && holds_for_any_read(job, outcome, is_news);
}

bool Doubts::is_meaningless(const Job& job, const Outcome& outcome) const {
    const Model& model = state_->model();
    return holds_for_any_read(job, outcome, [&](ReadId read, ByteView data) {
        const std::vector<AttributeId>& ids = model.reads[read].attributes;
        return !ids.empty() && !decode(model.attributes[ids.front()].encoding, data);
    });
}

std::optional<double> Doubts::number_in(const Job& job, const Outcome& outcome) const {
    const Model& model = state_->model();
    if (!job.request.is_read || !outcome.reply ||
        model.reads[job.block.seed].attributes.size() != 1 || !job.block.is_single()) {
        return std::nullopt;
    }
    const auto value = decode(
        model.attributes[model.reads[job.block.seed].attributes.front()].encoding, *outcome.reply);
    const double* number = value ? std::get_if<double>(&*value) : nullptr;
    return number != nullptr ? std::optional{*number} : std::nullopt;
}

/// A number that is on its way up or down is never the same twice, so a steady course does as well.
bool Doubts::Sighting::follow(const Sighting& last, bool is_looking_again) {
    if (is_looking_again && number && last.number) {
        change = *number - *last.number;
    }
    return time < last.time + longest_time_between_looks &&
           (data == last.data || change * last.change > 0);
}

bool Doubts::suspects_copies(TimePoint now) const {
    return std::ranges::any_of(sightings_ | std::views::values, [&](const Sighting& sighting) {
        return sighting.may_be_copy && now < sighting.time + longest_time_between_looks;
    });
}

Doubts::Verdict Doubts::weigh(const Job& job, Outcome& outcome, bool may_be_late, TimePoint now) {
    const auto found = sightings_.find(job.request.frame);
    const Sighting last = found != sightings_.end() ? found->second : Sighting{};
    const bool is_looking_again = last.looks > 0 && now < last.time + longest_time_between_looks;
    const Grounds grounds = grounds_against(job, outcome, is_looking_again, now);
    // Any nonsense twice makes a value unknown, but a write is built only on the same data twice.
    const bool is_any_nonsense = grounds.is_nonsense && job.purpose != Purpose::read_first;
    const Bytes data = is_any_nonsense ? Bytes{} : outcome.reply.value_or(Bytes{});
    Verdict verdict{.has_seen_copy = (last.may_be_copy && last.data != data) ||
                                     (grounds.may_be_copy && is_meaningless(job, outcome))};
    if (!may_be_late && !grounds.is_surprise && !grounds.may_be_damaged && !grounds.is_foreign) {
        sightings_.erase(job.request.frame);
        return verdict;
    }

    Sighting& sighting = sightings_[job.request.frame];
    sighting = {.data = data,
                .time = now,
                .may_be_copy = grounds.may_be_copy,
                .number = number_in(job, outcome)};
    if (!may_be_late) {
        const bool is_repeat = sighting.follow(last, is_looking_again);
        sighting.times = is_repeat && !grounds.may_be_copy && !is_garbled_echo(job, outcome)
                             ? last.times + 1
                             : 1;
    }

    if (sighting.times >= (grounds.is_foreign ? 3 : 2) && !may_be_noise(job, outcome)) {
        outcome.kind = Outcome::Kind::replied;
        return verdict;
    }
    sighting.looks = is_looking_again ? last.looks + 1 : 1;
    outcome.kind = Outcome::Kind::doubtful;
    outcome.earns_second_look = job.request.is_read && sighting.looks <= most_free_looks;
    verdict.holds_commands = may_be_late || is_anonymous(job.request) || job.is_command();
    if (grounds.may_be_copy || grounds.is_foreign) {
        verdict.wait = wait_for_late_copy;
    } else if (job.request.is_easily_mistaken() && (may_be_late || grounds.is_nonsense)) {
        verdict.wait = wait_for_true_reply;
    }
    return verdict;
}

}  // namespace d2m
