#include "gateway/tasks/identification.hpp"

#include <fmt/core.h>

namespace d2m {
namespace {

constexpr Duration time_of_blink = 900ms;
constexpr Duration time_to_light_up = 12s;
/// It waits in steps, so that it can end early.
constexpr Duration waiting_step = 100ms;

std::optional<Value> opposite_of(const Attribute& attribute, const Value& value) {
    const auto& range = attribute.encoding.range;
    if (const auto* level = std::get_if<double>(&value); level != nullptr && range) {
        return *level - range->lowest > range->highest - *level ? range->lowest : range->highest;
    }
    return attribute.meaning.kind == Kind::on_off
               ? std::optional<Value>{is_on(value) ? value_off : value_on}
               : std::nullopt;
}

}  // namespace

Identification::Identification(const DisplaySettings& display, std::optional<PortConfig> port)
    : model_(display.model), port_(std::move(port)) {
    for (const char* name : {"screen_mute", "backlight", "backlight_level", "brightness"}) {
        if (const auto id = display.find_offered(name);
            id && model_->attributes[*id].read && model_->attributes[*id].write) {
            candidates_.push_back(*id);
        }
    }
}

std::optional<Task::Step> Identification::start() {
    Step step{.orders = {Refresh{model_->lead_attribute()}}, .port = port_};
    for (const AttributeId id : candidates_) {
        step.orders.emplace_back(Refresh{id});
    }
    return step;
}

void Identification::choose_flips(const Display& display) {
    const Readings& readings = display.readings();
    if (!display.responding()) {
        error_ = "the display does not answer; check its cable and its settings";
        return;
    }
    if (model_->power && readings.value(*model_->power) == Value{value_off}) {
        flips_left_ = std::min(flips_left_, 1);
        // A lamp must not be lit for a few seconds.
        if (!model_->find("lamp_hours") && model_->attributes[*model_->power].write) {
            flips_.push_back({{*model_->power, value_on}, value_off});
        }
        error_ = flips_.empty() ? "the display is in standby; switch it on first" : "";
        return;
    }
    for (const AttributeId id : candidates_) {
        const auto& value = readings.value(id);
        if (const auto other = value ? opposite_of(model_->attributes[id], *value) : std::nullopt) {
            flips_.push_back({{id, *other}, *value});
        }
    }
    if (flips_.empty()) {
        error_ =
            "the display reports nothing that would make it blink; switch it off and on to find it";
    }
}

void Identification::take_result(const Result& result, TimePoint now) {
    const Flip& flip = flips_.front();
    const bool is_done = result.status == Status::ok;
    const std::string& name = model_->attributes[flip.other.attribute].name();
    next_write_ = now + (flip.other.attribute == model_->power && !is_flipped_ ? time_to_light_up
                                                                               : time_of_blink);
    if (result.status == Status::superseded) {
        flips_.clear();  // Somebody else's value stays.
    } else if (is_flipped_) {
        is_flipped_ = !is_done && --tries_to_put_back_ > 0;
        if (!is_done && !is_flipped_) {
            error_ = fmt::format("{} could not be put back to {}: {}", name, to_text(flip.original),
                                 result.error);
            flips_.clear();
        }
    } else if (is_done || result.status == Status::timeout) {
        // One that has not answered may still have obeyed.
        is_flipped_ = true;
        flips_left_ = is_done ? flips_left_ - 1 : 0;
        error_ = is_done ? "" : result.error;
    } else {
        error_ = fmt::format("the display does not take {}: {}", name, result.error);
        flips_.erase(flips_.begin());
    }
}

std::optional<Task::Step> Identification::advance(const Outcome& outcome) {
    if (!has_read_) {
        has_read_ = true;
        choose_flips(outcome.display);
    }
    for (const Result& result : outcome.results) {
        take_result(result, outcome.now);
    }
    if (flips_.empty() || (!is_flipped_ && flips_left_ <= 0)) {
        return std::nullopt;
    }
    if (outcome.now < next_write_ && !is_hurried_) {
        return Step{.not_before = std::min(next_write_, outcome.now + waiting_step)};
    }
    const auto& [other, original] = flips_.front();
    return Step{{Command{{is_flipped_ ? Assignment{other.attribute, original} : other}}}};
}

}  // namespace d2m
