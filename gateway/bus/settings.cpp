#include "gateway/bus/settings.hpp"

#include <algorithm>
#include <utility>

#include "adapters/adapter.hpp"

namespace d2m {

DisplaySettings default_settings(std::string key, std::shared_ptr<const Model> model,
                                 Address address) {
    DisplaySettings settings{
        .key = key, .name = std::move(key), .address = address, .timing = model->timing};
    for (const Attribute& attribute : model->attributes) {
        settings.offered.push_back(!attribute.meaning.needs_enable);
    }
    settings.model = std::move(model);
    return settings;
}

Gaps BusSettings::gaps() const {
    Gaps strictest;
    for (const DisplaySettings& display : displays) {
        strictest.any = std::max(
            {strictest.any, display.timing.gap, adapter_for(*display.model).least_gap(line)});
        strictest.poll_to_poll =
            std::max({strictest.poll_to_poll, display.timing.poll_gap, strictest.any});
    }
    return strictest;
}

Duration BusSettings::reply_timeout(const DisplaySettings& display) const {
    constexpr Duration shortest_over_network = 2s;
    return patience.value_or(
        std::max(display.timing.reply_timeout, is_network() ? shortest_over_network : 0s));
}

}  // namespace d2m
