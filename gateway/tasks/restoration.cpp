#include "gateway/tasks/restoration.hpp"

#include <algorithm>
#include <numeric>

namespace d2m {
namespace {

constexpr Duration pause_between_read_backs = 500ms;

enum class Rank : std::uint8_t { power_on, source, mode, value, wall, power_off };

Rank rank_of(const Model& model, const Assignment& assignment) {
    const Meaning& meaning = model.attributes[assignment.attribute].meaning;
    if (assignment.attribute == model.power) {
        return is_on(assignment.value) ? Rank::power_on : Rank::power_off;
    }
    // In one command, the queue itself orders a wall's switch, its size and the position.
    if (meaning.section == Section::wall) {
        return Rank::wall;
    }
    if (meaning.order == WriteOrder::source) {
        return Rank::source;
    }
    return meaning.order == WriteOrder::mode ? Rank::mode : Rank::value;
}

}  // namespace

Restoration::Item::Fate Restoration::Item::fate() const {
    if (!result) {
        return holds ? Fate::unchanged : Fate::differs;
    }
    return holds ? Fate::restored : Fate::failed;
}

Restoration::Restoration(const Model& model, const std::vector<Assignment>& wanted, bool is_dry_run)
    : model_(&model), is_stale_(wanted.size()) {
    for (const Assignment& assignment : wanted) {
        items_.push_back({assignment});
    }
    const auto rank_at = [&](std::size_t item) { return rank_of(model, items_[item].wanted); };
    std::ranges::sort(items_, {}, [&](const Item& item) {
        return std::pair{rank_of(model, item.wanted), item.wanted.attribute};
    });
    std::vector<std::size_t> all(items_.size());
    std::iota(all.begin(), all.end(), 0);
    stages_.push_back({Stage::Kind::first_read, all});
    if (is_dry_run) {
        return;
    }
    // Standby hides the other values, so they are checked for the last time before it.
    const auto end = std::ranges::find(all, Rank::power_off, rank_at);
    for (auto first = all.begin(); first != end;) {
        const auto last = std::find_if(first + 1, end, [&](std::size_t item) {
            return rank_at(item) != rank_at(*first) || rank_at(item) == Rank::mode;
        });
        stages_.push_back({Stage::Kind::read_if_stale, {first, last}});
        stages_.push_back({Stage::Kind::write, {first, last}});
        first = last;
    }
    stages_.push_back({Stage::Kind::read_if_stale, {all.begin(), end}});
    stages_.push_back({Stage::Kind::write, {end, all.end()}});
}

void Restoration::take(const Result& result) {
    Item& item = *std::ranges::find(items_, result.attribute,
                                    [](const Item& each) { return each.wanted.attribute; });
    item.result = result;
    item.holds = result.status == Status::ok && !model_->attributes[result.attribute].read;
}

void Restoration::take_readings(const Readings& readings) {
    for (const std::size_t index : std::exchange(being_read_, {})) {
        Item& item = items_[index];
        const AttributeId id = item.wanted.attribute;
        const bool is_reported = !readings.is_only_acknowledged(id) || !readings.lags(id) ||
                                 readings.value(id) != item.wanted.value;
        item.after = is_reported ? readings.value(id) : std::nullopt;
        if (!has_written_) {
            item.before = item.after;
        }
        item.holds = readings.is_near(id, item.after, item.wanted.value);
        is_stale_[index] = false;
    }
}

Restoration::Step Restoration::read(const std::vector<std::size_t>& items) {
    Step step;
    for (const std::size_t index : items) {
        if (const AttributeId id = items_[index].wanted.attribute; model_->attributes[id].read) {
            step.orders.emplace_back(Refresh{id, true});
            being_read_.push_back(index);
        }
    }
    return step;
}

Restoration::Step Restoration::step_for(Stage stage, const Readings& readings, TimePoint now) {
    const auto keep_only = [&](auto is_wanted) {
        std::erase_if(stage.items, std::not_fn(is_wanted));
    };
    if (stage.kind == Stage::Kind::first_read) {
        return read(stage.items);
    }
    if (stage.kind == Stage::Kind::read_if_stale) {
        keep_only([&](std::size_t item) -> bool { return is_stale_[item]; });
        return read(stage.items);
    }
    if (stage.kind == Stage::Kind::settle) {
        const bool is_first = stage.deadline == never;
        keep_only([&](std::size_t item) {
            return is_first ||
                   (!items_[item].holds && !readings.is_settled(items_[item].wanted.attribute) &&
                    now < stage.deadline);
        });
        const Timing& timing = model_->timing;
        Step step = read(stage.items);
        step.not_before = is_first ? now : now + pause_between_read_backs;
        if (!step.orders.empty()) {
            stages_.push_front({Stage::Kind::settle, stage.items,
                                is_first ? now + (2 * timing.settle_time) + timing.power_on_time
                                         : stage.deadline});
        }
        return step;
    }
    keep_only([&](std::size_t item) { return !items_[item].holds; });
    Command command;
    for (const std::size_t written : stage.items) {
        command.assignments.push_back(items_[written].wanted);
        has_written_ = true;
        // A mode may change any value, and a value may switch its mode to the user's own.
        const Rank rank = rank_of(*model_, items_[written].wanted);
        for (std::size_t item = 0; item < items_.size(); ++item) {
            const Rank other = rank_of(*model_, items_[item].wanted);
            is_stale_[item] = is_stale_[item] || rank <= Rank::mode || other == Rank::mode ||
                              (rank == Rank::wall && other == rank);
        }
    }
    stages_.push_front({Stage::Kind::settle, stage.items});
    return stage.items.empty() ? Step{} : Step{{command}};
}

std::optional<Restoration::Step> Restoration::advance(const Outcome& outcome) {
    const Display& display = outcome.display;
    for (const Result& result : outcome.results) {
        take(result);
    }
    take_readings(display.readings());
    const bool may_be_asleep = !has_written_ && !items_.empty() &&
                               rank_of(*model_, items_.front().wanted) == Rank::power_on;
    if (has_started_ && !display.responding() && !may_be_asleep) {
        return std::nullopt;
    }
    while (!stages_.empty()) {
        Stage stage = std::move(stages_.front());
        stages_.pop_front();
        if (Step step = step_for(std::move(stage), display.readings(), outcome.now);
            !step.orders.empty()) {
            has_started_ = true;
            return step;
        }
    }
    return std::nullopt;
}

}  // namespace d2m
