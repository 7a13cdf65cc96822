#include "gateway/bus/display/readings.hpp"

#include <algorithm>
#include <cmath>
#include <ranges>
#include <utility>

#include "adapters/model/unknown_code.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

std::string explain_unknown(const Model& model, AttributeId id, ByteView data) {
    const Attribute& attribute = model.attributes[id];
    Encoding left_out = attribute.encoding;
    left_out.options = attribute.left_out;
    if (const auto name = left_out.options.empty() ? std::nullopt : decode(left_out, data)) {
        return fmt::format("{}, which is not in this display's sources; add it there",
                           to_text(*name));
    }
    const Location& location = model.read_of(id).location;
    std::string text = fmt::format("{}, for which model {} has no value",
                                   describe_data(location, data), model.name);
    if (const std::string remedy = explain_unknown_code(attribute, location, data).remedy;
        !remedy.empty()) {
        text += fmt::format(
            "; to add it, give the display a model of your own: a file in model_dir with extends = "
            "{}, and under [attributes] the line {}",
            toml_string(model.name), remedy);
    }
    return text;
}

}  // namespace

Readings::Readings(DisplayId display, const DisplaySettings& settings, Events& events)
    : display_(display),
      settings_(&settings),
      events_(&events),
      readings_(settings.model->attributes.size()) {}

/// Makes a change, and announces it if users can see a difference.
template <typename Change>
void Readings::update(AttributeId attribute, Change change) {
    std::optional<Value> before = value(attribute);
    const bool had_word = has_word_on(attribute);
    const bool had_no_name = status(attribute) == Status::unrecognised;
    change(readings_[attribute]);
    const bool has_lost_name = !had_no_name && status(attribute) == Status::unrecognised;
    if (settings_->offered[attribute] &&
        (value(attribute) != before || has_word_on(attribute) != had_word || has_lost_name)) {
        events_->displays.push_back({display_, ValueChanged{attribute, std::move(before)}});
    }
}

Readings::News Readings::take_report(ReadId read, ByteView data, TimePoint started) {
    const Model& model = *settings_->model;
    News news;
    for (const AttributeId id : model.reads[read].attributes) {
        const Encoding& encoding = model.attributes[id].encoding;
        update(id, [&](Reading& reading) {
            resume(id, started);
            const bool is_void = model.attributes[id].is_wrong_in_standby && may_be_in_standby();
            auto reported = is_void ? std::nullopt : decode(encoding, data);
            const bool has_changed =
                reading.status != Status::unread && reported != reading.reported;
            if (has_changed) {
                news.changed.push_back(id);
                reading.has_changed_since_write = true;
            }
            reading.status = reported || is_void || is_absent(encoding, data)
                                 ? Status::read
                                 : Status::unrecognised;
            reading.reported = std::move(reported);
            news.broke_promise = !settle(id, has_changed, started) || news.broke_promise;
        });
        if (status(id) == Status::unrecognised) {
            complain(id, data);
        }
    }
    if (read != model.lead_read || !may_be_in_standby()) {
        return news;
    }
    for (AttributeId id = 0; id < readings_.size(); ++id) {
        if (model.attributes[id].is_wrong_in_standby) {
            update(id, [](Reading& reading) {
                reading.reported.reset();
                reading.status = std::max(reading.status, Status::refused);
            });
        }
    }
    return news;
}

bool Readings::may_be_in_standby() const {
    const auto power = settings_->model->power;
    return power &&
           (readings_[*power].reported == Value{value_off} || value(*power) == Value{value_off});
}

std::vector<AttributeId> Readings::signs_of_standby(ReadId read, ByteView data) const {
    const Model& model = *settings_->model;
    std::vector<AttributeId> signs;
    if (read == model.lead_read || may_be_in_standby()) {
        return signs;
    }
    for (const AttributeId id : model.reads[read].attributes) {
        const Attribute& attribute = model.attributes[id];
        if (attribute.is_wrong_in_standby && readings_[id].reported != Value{value_on} &&
            decode(attribute.encoding, data) == Value{value_on}) {
            signs.push_back(id);
        }
    }
    return signs;
}

/// Ends what a fresh report has proved or outlasted. False if it contradicts an acknowledgement.
bool Readings::settle(AttributeId attribute, bool has_changed, TimePoint started) {
    const auto pending = std::ranges::find(pending_, attribute, &Pending::attribute);
    if (pending == pending_.end()) {
        return true;
    }
    const std::optional<Value>& reported = readings_[attribute].reported;
    const bool is_proved = reported == pending->written && started >= pending->provable_from;
    // A rounded value is shown at once if it is new. It may still be an old one, so the wait goes
    // on.
    if (pending->acknowledged && (has_changed || started >= pending->acknowledged_until) &&
        started >= pending->provable_from && is_near(attribute, reported, pending->written)) {
        pending->acknowledged = reported;
    }
    bool is_kept = true;
    if (pending->acknowledged && started >= pending->acknowledged_until) {
        is_kept = is_proved || pending->acknowledged == reported;
        pending->acknowledged.reset();
    }
    if (is_proved || started >= pending->deadline) {
        pending_.erase(pending);
    }
    return is_kept;
}

bool Readings::is_near(AttributeId attribute, const std::optional<Value>& reported,
                       const Value& written) const {
    const Encoding& encoding = settings_->model->attributes[attribute].encoding;
    const auto* number = reported ? std::get_if<double>(&*reported) : nullptr;
    return number != nullptr ? std::abs(*number - std::get<double>(as_stored(encoding, written))) <=
                                   encoding.tolerance
                             : reported == written;
}

bool Readings::proves(AttributeId attribute, const Value& written) const {
    const Encoding& encoding = settings_->model->attributes[attribute].encoding;
    return is_near(attribute, value(attribute), written) &&
           (readings_[attribute].has_changed_since_write ||
            value(attribute) == as_stored(encoding, written));
}

void Readings::complain(AttributeId attribute, ByteView data) {
    if (settings_->offered[attribute] && !readings_[attribute].has_complained) {
        readings_[attribute].has_complained = true;
        const Model& model = *settings_->model;
        events_->notices.push_back(
            {log::Level::warning, fmt::format("{}: {} is unknown: the display reports {}",
                                              settings_->key, model.attributes[attribute].name(),
                                              explain_unknown(model, attribute, data))});
    }
}

void Readings::forget(ReadId read) {
    for (const AttributeId id : settings_->model->reads[read].attributes) {
        update(id, [&](Reading& reading) {
            reading.reported.reset();
            reading.status = Status::refused;
            if (const auto pending = std::ranges::find(pending_, id, &Pending::attribute);
                pending != pending_.end()) {
                suspended_.push_back(std::move(*pending));
                pending_.erase(pending);
            }
        });
    }
}

void Readings::resume(AttributeId attribute, TimePoint now) {
    const auto suspended = std::ranges::find(suspended_, attribute, &Pending::attribute);
    if (suspended == suspended_.end()) {
        return;
    }
    if (now < suspended->deadline) {
        pending_.push_back(std::move(*suspended));
    }
    suspended_.erase(suspended);
}

void Readings::written(AttributeId attribute, const Value& value, bool acknowledged,
                       TimePoint deadline) {
    update(attribute, [&](Reading& reading) {
        reading.has_changed_since_write = false;
        resume(attribute, never);
        auto pending = std::ranges::find(pending_, attribute, &Pending::attribute);
        if (pending == pending_.end()) {
            pending = pending_.insert(pending, {attribute, value, deadline});
        } else if (pending->written != value) {
            pending->written = value;
            pending->provable_from = pending->deadline;
        }
        pending->deadline = std::max(pending->deadline, deadline);
        if (acknowledged) {
            pending->acknowledged = value;
            pending->acknowledged_until = pending->deadline;
        }
    });
}

void Readings::assume(AttributeId attribute, std::optional<Value> value) {
    update(attribute, [&](Reading& reading) {
        reading.reported = std::move(value);
        reading.status = Status::read;
    });
}

void Readings::extend_deadline(AttributeId attribute, TimePoint time) {
    const auto pending = std::ranges::find(pending_, attribute, &Pending::attribute);
    if (pending != pending_.end()) {
        pending->deadline = std::max(pending->deadline, time);
        pending->acknowledged_until = std::max(pending->acknowledged_until, time);
    }
}

const Readings::Pending* Readings::find(AttributeId attribute) const {
    const auto found = std::ranges::find(pending_, attribute, &Pending::attribute);
    return found == pending_.end() ? nullptr : &*found;
}

const std::optional<Value>& Readings::value(AttributeId attribute) const {
    return is_only_acknowledged(attribute) ? find(attribute)->acknowledged
                                           : readings_[attribute].reported;
}

bool Readings::is_only_acknowledged(AttributeId attribute) const {
    const Pending* pending = find(attribute);
    return pending != nullptr && pending->acknowledged;
}

bool Readings::lags(AttributeId attribute) const {
    const Pending* pending = find(attribute);
    return pending != nullptr && readings_[attribute].reported != pending->written;
}

bool Readings::has_any() const {
    return std::ranges::any_of(std::views::iota(AttributeId{0}, readings_.size()),
                               [&](AttributeId id) { return has_word_on(id); });
}

bool Readings::has_value_in(ReadId read) const {
    return std::ranges::any_of(settings_->model->reads[read].attributes,
                               [&](AttributeId id) { return value(id).has_value(); });
}

bool Readings::is_news(ReadId read, ByteView data) const {
    const Model& model = *settings_->model;
    return std::ranges::any_of(model.reads[read].attributes, [&](AttributeId id) {
        const auto reported = decode(model.attributes[id].encoding, data);
        const bool is_first = status(id) == Status::unread || status(id) == Status::refused;
        // The last report again is news too if it would undo a write.
        const bool is_repeat = reported == readings_[id].reported && find(id) == nullptr;
        return is_first || (!is_repeat && reported != value(id));
    });
}

bool Readings::contradicts(ReadId read, ByteView data) const {
    const Model& model = *settings_->model;
    return std::ranges::any_of(model.reads[read].attributes, [&](AttributeId id) {
        return decode(model.attributes[id].encoding, data) != value(id);
    });
}

bool Readings::is_implausible(ReadId read, ByteView data) const {
    const Model& model = *settings_->model;
    return std::ranges::any_of(model.reads[read].attributes, [&](AttributeId id) {
        const Encoding& encoding = model.attributes[id].encoding;
        return readings_[id].reported && !is_absent(encoding, data) && !decode(encoding, data);
    });
}

Bytes Readings::with_acknowledged(ReadId read, ByteView data) const {
    Bytes believed = to_bytes(data);
    for (const Pending& pending : pending_) {
        const Attribute& attribute = settings_->model->attributes[pending.attribute];
        if (attribute.read == read && pending.acknowledged &&
            attribute.encoding.end_byte() <= data.size()) {
            encode(attribute.encoding, *pending.acknowledged, believed);
        }
    }
    return believed;
}

TimePoint Readings::next_deadline(ReadId read) const {
    TimePoint next = never;
    for (const Pending& pending : pending_) {
        if (settings_->model->attributes[pending.attribute].read == read) {
            next = std::min(next,
                            pending.acknowledged ? pending.acknowledged_until : pending.deadline);
        }
    }
    return next;
}

TimePoint Readings::last_deadline() const {
    return pending_.empty() ? long_ago
                            : std::ranges::max(pending_, {}, &Pending::deadline).deadline;
}

}  // namespace d2m
