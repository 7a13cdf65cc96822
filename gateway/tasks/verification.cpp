#include "gateway/tasks/verification.hpp"

#include <algorithm>

#include "gateway/bus/display/late_replies.hpp"
#include "gateway/tasks/findings.hpp"

namespace d2m {
namespace {

constexpr Duration pause_after_silence = 2s;
/// After this many unanswered reads in a row, it checks that the display is still there.
constexpr int silent_reads_until_check = 3;

bool holds_private(const Model& model, const Block& block) {
    return std::ranges::any_of(attributes_in(model, block),
                               [&](AttributeId id) { return is_private(model.attributes[id]); });
}

}  // namespace

bool is_private(const Attribute& attribute) {
    return attribute.name().contains("serial") || attribute.name() == "mac" ||
           attribute.name().starts_with("mac_");
}

Verification::Verification(std::shared_ptr<const Model> model, Address address)
    : model_(std::move(model)), address_(address) {
    for (ReadId read = 0; read < model_->reads.size(); ++read) {
        if (read == model_->lead_read) {
            continue;
        }
        if (!queue_.empty() && queue_.back().last + 1 == read &&
            adjoins(model_->reads[read - 1].location, model_->reads[read].location) &&
            location_of(*model_, {read, queue_.back().first, read}).size <= most_block_bytes) {
            queue_.back().last = read;
        } else {
            queue_.push_back(Block::of(read));
        }
    }
    // A serial number goes last, so that a late reply with it cannot turn up among other bytes.
    std::ranges::stable_partition(
        queue_, [&](const Block& block) { return !holds_private(*model_, block); });
    queue_.push_front(Block::of(model_->lead_read));
}

Request Verification::next() const {
    return adapter_for(*model_).read(address_, location_of(*model_, queue_.front()));
}

std::optional<Task::Step> Verification::advance(const Outcome& outcome) {
    take(outcome.answered);
    if (queue_.empty()) {
        return std::nullopt;
    }
    // A late reply must not pass for the answer to the next request.
    const auto recent = std::span{trials_}.last(std::min<std::size_t>(trials_.size(), 2));
    const bool is_owed = !is_second_try_ && std::ranges::any_of(recent, [](const Trial& trial) {
        return !trial.reply;
    });
    return Step{{Question{next()}},
                outcome.now + (is_owed ? pause_after_silence : wait_for_double)};
}

void Verification::take(const Answered& answered) {
    const Block block = queue_.front();
    const Duration delay = answered.heard.empty()
                               ? 0s
                               : std::max<Duration>(answered.last_heard - answered.request_end, 0s);
    const Trial& trial =
        trials_.emplace_back(Trial{block, next().frame, answered.heard, answered.reply, delay});
    const bool is_doubtful =
        !trial.reply || (!*trial.reply && trial.reply->error().kind == Refusal::Kind::try_again) ||
        std::ranges::any_of(attributes_in(*model_, block), [&](AttributeId id) {
            return judge(*model_, id, trial).verdict == Finding::Verdict::contradicts;
        });
    is_second_try_ = is_doubtful && !is_second_try_;
    if (is_second_try_) {
        return;
    }
    queue_.pop_front();
    silent_reads_ = trial.reply ? 0 : silent_reads_ + 1;
    if (block.first == model_->lead_read) {
        take_lead(trial);
        return;
    }
    for (ReadId read = block.last + 1;
         !trial.has_data() && !block.is_single() && read > block.first; --read) {
        queue_.push_front(Block::of(read - 1));
    }
    if (silent_reads_ == silent_reads_until_check) {
        queue_.push_front(Block::of(model_->lead_read));
    }
}

void Verification::take_lead(const Trial& trial) {
    has_lost_display_ = !trial.reply;
    is_in_standby_ = model_->power && model_->attributes[*model_->power].read &&
                     judge(*model_, *model_->power, trial).value == Value{value_off};
    if (has_lost_display_ || (is_in_standby_ && model_->timing.polls_only_power_in_standby)) {
        queue_.clear();
    }
}

}  // namespace d2m
