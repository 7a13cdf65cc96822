#include "gateway/bus/settings.hpp"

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

bool works_alike(const DisplaySettings& one, const DisplaySettings& other) {
    const auto essence = [](const DisplaySettings& each) {
        return std::tie(each.key, each.model->name, each.model->fingerprint, each.address,
                        each.timing, each.offered, each.wake, each.access);
    };
    return essence(one) == essence(other);
}

const DisplaySettings* find_alike(std::span<const DisplaySettings> all,
                                  const DisplaySettings& one) {
    const auto found = std::ranges::find_if(
        all, [&](const DisplaySettings& each) { return works_alike(one, each); });
    return found != all.end() ? &*found : nullptr;
}

const LoginScheme* BusSettings::login() const {
    return displays.front().access.is_lan ? displays.front().model->login : nullptr;
}

bool BusSettings::connects_like(const BusSettings& other) const {
    const auto essence = [](const BusSettings& each) {
        const DisplaySettings& first = each.displays.front();
        const LoginScheme* login = each.login();
        return std::tuple{each.port,
                          each.kind,
                          each.line,
                          login,
                          login != nullptr ? first.access : DisplayAccess{},
                          first.model->protocol->make_listener};
    };
    return essence(*this) == essence(other);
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
