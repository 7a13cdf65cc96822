#include "gateway/bus/readings.hpp"

#include <algorithm>
#include <utility>

namespace d2m {

Readings::Readings(DisplayId display, const DisplaySettings& settings)
    : display_(display), settings_(&settings), readings_(settings.model->attributes.size()) {}

void Readings::take_report(ReadId read, ByteView data, Events& events) {
    const Model& model = *settings_->model;
    for (const AttributeId id : model.reads[read].attributes) {
        auto value = decode(model.attributes[id].encoding, data);
        if (!value && settings_->offered[id] && !std::exchange(readings_[id].complained, true)) {
            events.notices.push_back(
                {log::Level::warning,
                 fmt::format(
                     "{}: {} is unknown: the display reports [{}], for which model {} has no value",
                     settings_->key, model.attributes[id].name(), to_hex(data), model.name)});
        }
        set(id, std::move(value), events);
    }
}

void Readings::set(AttributeId attribute, std::optional<Value> value, Events& events) {
    Reading& reading = readings_[attribute];
    if (reading.seen && reading.value == value) {
        return;
    }
    reading.seen = true;
    reading.value = std::move(value);
    if (settings_->offered[attribute]) {
        events.displays.push_back({display_, ValueChanged{attribute}});
    }
}

bool Readings::has_any() const {
    return std::ranges::any_of(readings_, &Reading::seen);
}

bool Readings::power_is(const char* state) const {
    const auto& power = settings_->model->power;
    return power && value(*power) == Value{state};
}

}  // namespace d2m
