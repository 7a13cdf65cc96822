#include "tests/seeded/referee.hpp"

#include <stdexcept>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "support/json.hpp"
#include "support/text.hpp"

namespace d2m::test {
namespace {

void demand(bool holds, std::string_view promise, std::string_view detail) {
    if (!holds) {
        throw std::logic_error{fmt::format("{}: {}", promise, detail)};
    }
}

std::string fact(const Subject& subject, std::string_view attribute, std::string_view value) {
    return fmt::format("{}/{}={}", subject.settings->key, attribute, value);
}

}  // namespace

Referee::Referee(VirtualSite& site) : site_(&site) {
    std::vector<std::size_t> first_of_port;
    for (VirtualPort& port : site.ports) {
        first_of_port.push_back(subjects_.size());
        for (std::size_t id = 0; id < port.line.displays().size(); ++id) {
            subjects_.push_back({&port.bus.settings().displays[id], &port.line.displays()[id]});
        }
    }
    for (const Subject& subject : subjects_) {
        remember_values(subject);
        subject.actual->on_change = [this, subject](const SimulatedDisplay& /*display*/,
                                                    const Attribute& attribute,
                                                    const Value& value) {
            remember_values(subject);
            if (attribute.is_action() && attribute.name() != well_known::save_settings) {
                const std::string action = fact(subject, attribute.name(), to_text(value));
                demand(--actions_left_[action] >= 0, "an action is never repeated", action);
                ++actions_unreported_[action];
            }
        };
    }
    site.broker.on_published = [this](const Message& message) { check_message(message); };
    site.on_events = [this, first_of_port](std::size_t port, const Events& events) {
        for (const auto& [id, what] : events.displays) {
            if (const auto* result = std::get_if<Result>(&what)) {
                check_result(subjects_[first_of_port[port] + id], *result);
            }
        }
    };
}

void Referee::remember_values(const Subject& subject) {
    const auto& attributes = subject.actual->model().attributes;
    for (AttributeId id = 0; id < attributes.size(); ++id) {
        if (const auto value = subject.actual->value(id)) {
            true_values_.insert(fact(subject, attributes[id].name(), to_text(*value)));
        }
    }
}

void Referee::changed_by_hand(const Subject& subject) {
    remember_values(subject);
    touched_[subject.settings->key] = site_->now;
}

void Referee::expect_result(const Subject& subject, const std::string& attribute,
                            const std::string& value, int id) {
    open_results_.insert(fact(subject, attribute, std::to_string(id)));
    ++actions_left_[fact(subject, attribute, value)];
}

void Referee::check_result(const Subject& subject, const Result& result) {
    const Attribute& attribute = subject.actual->model().attributes[result.attribute];
    if (result.status != Status::ok || attribute.name() == well_known::save_settings) {
        return;
    }
    const std::string claim = fact(subject, attribute.name(), to_text(result.value));
    if (attribute.is_action()) {
        demand(--actions_unreported_[claim] >= 0, "ok means that the display has acted", claim);
    } else if (subject.actual->behaviour.forgets.contains(attribute.name())) {
        true_values_.insert(claim);  // It did acknowledge the value.
    } else if (const auto touched = touched_.find(subject.settings->key);
               touched == touched_.end() || site_->now - touched->second > 5s) {
        demand(subject.actual->value(result.attribute) == result.value,
               "ok means that the display has the value", claim);
    }
}

void Referee::check_message(const Message& message) {
    const auto levels = split(message.topic, '/');
    const auto subject = std::ranges::find_if(subjects_, [&](const Subject& each) {
        return levels.size() > 2 && each.settings->key == levels[2];
    });
    if (levels.at(0) == "homeassistant" || subject == subjects_.end()) {
        return;
    }
    const auto check_value = [&](std::string_view attribute, std::string_view value) {
        const std::string claim = fact(*subject, attribute, value);
        demand(true_values_.contains(claim), "only what a display gave is published", claim);
    };
    if (levels.at(3) == "result") {
        const Json result = Json::parse(message.payload);
        const auto open = open_results_.find(
            fact(*subject, result["attribute"].get<std::string>(), result["id"].dump()));
        demand(open != open_results_.end(), "a command gets one result only", message.payload);
        open_results_.erase(open);
        ++statuses_[result["status"]];
    } else if (subject->actual->model().find(levels.at(3)) && !message.payload.empty()) {
        check_value(levels.at(3), message.payload);
    }
}

std::string Referee::divergence() const {
    if (!open_results_.empty()) {
        return "no result has come for " + *open_results_.begin();
    }
    if (site_->retained("bridge/availability") != "online") {
        return "the bridge is not online";
    }
    for (const Subject& subject : subjects_) {
        const std::string& key = subject.settings->key;
        if (site_->retained(key + "/availability") != "online") {
            return key + " is not online";
        }
        const Json state = Json::parse(site_->retained(key + "/state"), nullptr, false);
        const auto& attributes = subject.actual->model().attributes;
        for (AttributeId id = 0; id < attributes.size(); ++id) {
            const std::string& name = attributes[id].name();
            const auto value = subject.actual->value(id);
            const std::string published = site_->retained(fmt::format("{}/{}", key, name));
            if (attributes[id].read &&
                (published != (value ? to_text(*value) : "") || !state.is_object() ||
                 state.at(name) != json_value(value))) {
                return fmt::format("{} is published, but the display has {}",
                                   fact(subject, name, published),
                                   value ? to_text(*value) : "no value");
            }
        }
    }
    return "";
}

}  // namespace d2m::test
