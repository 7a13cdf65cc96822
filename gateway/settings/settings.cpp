#include "gateway/settings/settings.hpp"

#include <algorithm>
#include <utility>

#include "adapters/protocol.hpp"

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

std::optional<AttributeId> DisplaySettings::find_offered(std::string_view attribute) const {
    const auto id = model->find(attribute);
    return id && offered[*id] ? id : std::nullopt;
}

bool can_share_line(const Model& one, const Model& other) {
    const auto first_request = [](const Model& model) {
        return adapter_for(model).read(1, model.reads[model.lead_read].location).frame;
    };
    return one.protocol->wire == other.protocol->wire &&
           ((!one.describes_frames() && !other.describes_frames()) ||
            first_request(one) == first_request(other));
}

std::pair<const LoginScheme*, DisplayAccess> BusSettings::possible_login() const {
    if (const DisplaySettings& first = displays.front(); first.login() != nullptr) {
        return {first.login(), first.access};
    }
    std::pair<const LoginScheme*, DisplayAccess> found;
    for (const DisplaySettings& display : displays) {
        const LoginScheme* optional = display.model->protocol->optional_login;
        if (optional != nullptr && kind == PortKind::tcp && !found.second.password) {
            found = {optional, {.password = display.access.password}};
        }
    }
    return found;
}

Gaps with_gaps_for(const DisplaySettings& display, const LineFormat& line, Gaps so_far) {
    const Duration any =
        std::max({so_far.any, display.timing.gap, adapter_for(*display.model).least_gap(line)});
    return {any, std::max({so_far.poll_to_poll, display.timing.poll_gap, any})};
}

Gaps BusSettings::gaps() const {
    Gaps strictest;
    for (const DisplaySettings& display : displays) {
        strictest = with_gaps_for(display, line, strictest);
    }
    return strictest;
}

Duration PortSettings::reply_timeout(const DisplaySettings& display) const {
    constexpr Duration shortest_over_network = 2s;
    return patience.value_or(
        std::max(display.timing.reply_timeout, is_network() ? shortest_over_network : 0s));
}

}  // namespace d2m
