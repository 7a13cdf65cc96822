#include "tests/support/shop.hpp"

#include <nlohmann/json.hpp>

#include "support/text.hpp"

namespace d2m::test {

Config Shop::config_of(std::string_view tables) {
    auto config = parse_config(
        fmt::format(
            "gateway = {{ id = 'site', timezone = 'Europe/Berlin', state_dir = 'state' }}\n{}",
            tables),
        "shop.toml", {});
    if (!config) {
        throw std::invalid_argument{config.error()};
    }
    return std::move(*config);
}

Shop::Shop(std::string_view tables, const std::string& time)
    : VirtualSite(config_of(tables), time) {
    for (const PortConfig& port : config.ports) {
        for (const DisplaySettings& settings : port.bus.displays) {
            display(settings.key).on_accept = [this, key = settings.key](
                                                  const SimulatedDisplay& /*display*/,
                                                  const Attribute& attribute, const Value& value) {
                writes.push_back(fmt::format("{} {}={}", key, attribute.name(), to_text(value)));
            };
        }
    }
    broker.on_published = [this](const Message& message) {
        const auto levels = split(message.topic, '/');
        if (levels.back() == "event") {
            events.push_back(message.payload);
            if (const Json event = Json::parse(message.payload); event["type"] == "screen-status") {
                statuses.push_back(fmt::format("{} {}", event["display"].get<std::string>(),
                                               event["status"].get<std::string>()));
            }
        }
        if (levels.back() != "result") {
            topics.push_back(fmt::format("{}/{}", levels.at(2), levels.back()));
            return;
        }
        const Json result = Json::parse(message.payload);
        const auto text = [&](const char* key) {
            return std::string{unquoted(result.value(key, Json("")).dump())};
        };
        results.emplace_back(trim(fmt::format("{} {}={} {} {}", levels.at(2), text("attribute"),
                                              text("value"), text("status"), text("id"))));
    };
}

void Shop::change(std::string_view key, std::string_view assignment) {
    use_remote(display(key), assignment, now);
}

std::string Shop::actual(std::string_view key, std::string_view attribute) {
    return actual_value(display(key), attribute);
}

}  // namespace d2m::test
