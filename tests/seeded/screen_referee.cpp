#include "tests/seeded/screen_referee.hpp"

#include <nlohmann/json.hpp>

#include "support/text.hpp"
#include "tests/support/fixtures.hpp"

namespace d2m::test {
namespace {

std::string text_of_member(const Json& value) {
    return std::string{unquoted(value.dump())};
}

PlanModel::Values values_in(const Json& expected) {
    PlanModel::Values values;
    for (const auto& [name, value] : expected.items()) {
        values[name] = text_of_member(value);
    }
    return values;
}

/// Whether some model writes both in one frame, and cannot read the second.
bool is_side_effect(const std::string& written, const std::string& other) {
    static const auto models = all_models();
    return std::ranges::any_of(models, [&](const auto& model) {
        const auto one = model->find(written);
        const auto two = model->find(other);
        return one && two && !model->attributes[*two].read &&
               model->attributes[*one].write == model->attributes[*two].write;
    });
}

/// For a display that answers, by the table in the manual.
std::string true_status(const Subject& subject, const PlanModel::Values& plan) {
    const auto has = [&](const char* name, const char* value) {
        const auto id = name == well_known::power ? subject.settings.model->power
                                                  : subject.settings.find_offered(name);
        return id && subject.actual->value(*id) == Value{value};
    };
    const std::string power = plan.contains("power") ? plan.at("power") : "";
    if (has("power", "OFF") || has("backlight", "OFF") || has("screen_mute", "ON")) {
        return power == "ON" ? "dark" : "resting";
    }
    if (power == "OFF") {
        return "left_on";
    }
    return has("signal_present", "OFF") ? "no_signal" : "showing";
}

}  // namespace

void ScreenReferee::note_sending() {
    if (site_->broker.settings.round_trip > 10ms) {
        broker_slow_at_ = site_->now;
    }
}

void ScreenReferee::check_status(const Subject& subject, const Message& message) {
    const Json report = Json::parse(message.payload);
    const std::string status = report["status"];
    const PlanModel::Values expected = values_in(report["expected"]);
    const std::string power = expected.contains("power") ? expected.at("power") : "";
    const bool is_fine = status == "changing" || status == "resting" || status == "showing";
    // A message that has been written may have had to wait for the broker.
    const VirtualBroker& broker = site_->broker;
    const bool was_held_up = site_->now < broker.frozen_until + 10s ||
                             site_->now < broker_slow_at_ + 1s || broker.dropped > 0;
    demand(std::ranges::count(plan_->plans_within((was_held_up ? 30s : 1s) +
                                                      site_->config.mqtt.limits.retained_interval,
                                                  subject.settings),
                              expected) > 0,
           "a status has the plan that is in force", message.topic + message.payload);
    demand(report["problem"] == !is_fine && report["reason"].is_null() == is_fine,
           "a problem has a reason, and nothing else has", message.payload);
    demand((status != "dark" || power == "ON") && (status != "left_on" || power == "OFF") &&
               (status != "resting" || power != "ON") && (status != "showing" || power != "OFF"),
           "a status follows from its plan", message.topic + message.payload);
    ++counts_[status];
}

void ScreenReferee::check_event(const Message& message) {
    const Json event = Json::parse(message.payload);
    const std::pair<std::string, Seq> number{event["journal"], event["seq"]};
    const auto [seen, is_new] = events_.try_emplace(number, message.payload, site_->now);
    demand(seen->second.json == message.payload, "a number is never used twice", message.payload);
    if (!is_new) {
        return;
    }
    demand(number.first != last_event_.first || number.second > last_event_.second,
           "the numbers rise", message.payload);
    if (number.second != last_event_.second + 1 || event["type"] == "started" ||
        event["type"] == "configuration") {
        last_values_.clear();
    }
    last_event_ = number;
    if (event["type"] == "changed") {
        check_change(event);
    }
}

void ScreenReferee::check_change(const Json& event) {
    const std::string attribute = event["attribute"];
    const std::string subject = event["display"].get<std::string>() + "/" + attribute;
    const std::string cause = event["cause"];
    const std::string by = text_of_member(event["by"]);
    const auto [last, is_first] = last_values_.try_emplace(subject, event["from"].dump());
    demand(last->second == event["from"].dump() && event["from"] != event["to"],
           "each change starts where the last one ended", event.dump());
    last->second = event["to"].dump();
    last_causes_[subject] = cause + " " + by;
    ++counts_["changed by " + cause];
    if (cause == "command") {
        const auto could_do_it = [&](const auto& member) {
            return member.first == attribute || find_meaning(member.first)->kind == Kind::action ||
                   is_side_effect(member.first, attribute);
        };
        demand(commands_.contains(by) && std::ranges::any_of(commands_.at(by), could_do_it),
               "a command is blamed only for what it asked for", event.dump());
    } else if (cause == "schedule") {
        demand(by == "shop" && (attribute == "power" || attribute == "volume" ||
                                is_side_effect("volume", attribute)),
               "a schedule is blamed only for its own values", event.dump());
    } else {
        demand(cause == "display" && by == "null", "a change has one of three causes",
               event.dump());
    }
}

void ScreenReferee::check_disk(TimePoint healthy_since) const {
    const TimePoint stored_until = site_->now - 5min;
    for (const auto& [number, event] : events_) {
        if (event.time > healthy_since && event.time < stored_until) {
            demand(site_->disk.events.contains(number.second),
                   "a power cut costs at most five minutes of events", event.json);
        }
    }
}

std::string ScreenReferee::divergence_of(const Subject& subject) const {
    const Json report =
        Json::parse(site_->retained(subject.settings.key + "/screen-status"), nullptr, false);
    const PlanModel::Values plan = plan_->plan_for(subject.settings);
    const std::string truth = true_status(subject, plan);
    if (report.is_object() && report["status"] == truth && values_in(report["expected"]) == plan) {
        return "";
    }
    return fmt::format("{} is {}, but its status is {}", subject.settings.key, truth,
                       report.dump());
}

std::string ScreenReferee::last_cause(const std::string& key, const std::string& attribute) const {
    const auto found = last_causes_.find(key + "/" + attribute);
    return found != last_causes_.end() ? found->second : "";
}

}  // namespace d2m::test
