#include "tests/seeded/referee.hpp"

#include <stdexcept>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "adapters/model/input.hpp"
#include "adapters/protocol.hpp"
#include "support/json.hpp"
#include "support/text.hpp"

namespace d2m::test {
namespace {

/// An action that the gateway also sends by itself.
bool is_gateways_own(const Attribute& attribute) {
    return attribute.name() == well_known::save_settings ||
           attribute.name() == well_known::allow_power_on;
}

std::optional<Value> reportable_value(const SimulatedDisplay& display, AttributeId id,
                                      bool is_off) {
    const Attribute& attribute = display.model().attributes[id];
    const bool is_hidden = (is_off && attribute.is_wrong_in_standby) ||
                           (attribute.read && !display.is_in_use(*attribute.read));
    return is_hidden ? std::nullopt : display.value(id);
}

}  // namespace

Referee::Referee(VirtualSite& site) : site_(&site), plan_(site), screens_(site, plan_) {
    for (VirtualPort& port : site.ports) {
        for (std::size_t index = 0; index < port.wiring.displays.size(); ++index) {
            subjects_.push_back({port.wiring.displays[index].key, port.wiring.port,
                                 &port.line.displays()[index], &port.line});
        }
    }
    follow_config();
    for (const Subject& subject : subjects_) {
        watch(subject);
    }
    site.on_upheaval = [this] { plan_.remember(); };
    site.on_restart = [this] { follow_restart(); };
    site.broker.on_sent = [this](const Message& message) {
        screens_.note_sending();
        if (message.topic.ends_with("/bridge/event")) {
            screens_.check_event(message);
        } else if (message.topic.ends_with("/shop/result")) {
            plan_.take_result(message);
        } else {
            check_value(message);
        }
    };
    site.broker.on_published = [this](const Message& message) { check_published_result(message); };
    site.broker.on_unacknowledged = [this](const Message& result) {
        may_repeat_.insert(result.topic + result.payload);
    };
    site.on_delivered = [this](const Message& message) {
        const auto levels = split(message.topic, '/');
        if (levels.back() == "get") {
            // The gateway drops a broker's copy, and answers only if a reload has overtaken the
            // request.
            if (gets_on_their_way_.extract(std::string{levels.at(2)}) &&
                find(levels[2]) == nullptr) {
                open_results_.emplace(fmt::format("{}/=null", levels[2]), "");
            }
        } else if (levels.back() == "set" && levels.at(2) == "shop") {
            plan_.take_command(message);
        } else if (auto command = on_their_way_.extract(message.payload)) {
            command.mapped()();
        }
    };
    site.on_events = [this](const Port& port, const Events& events) {
        for (const auto& [id, what] : events.displays) {
            if (const auto* result = std::get_if<Result>(&what)) {
                check_result(at(port.bus.settings().port, port.bus.display(id).settings().address),
                             *result);
            }
        }
    };
}

Subject& Referee::at(const std::string& port, Address address) {
    return *std::ranges::find_if(subjects_, [&](const Subject& each) {
        return each.port == port && each.actual->address == address;
    });
}

const Subject* Referee::find(std::string_view key) const {
    const auto found = std::ranges::find_if(
        subjects_, [&](const Subject& each) { return each.is_listed && each.settings.key == key; });
    return found != subjects_.end() ? &*found : nullptr;
}

std::vector<const Subject*> Referee::listed() const {
    std::vector<const Subject*> found;
    for (const Subject& subject : subjects_) {
        if (subject.is_listed) {
            found.push_back(&subject);
        }
    }
    return found;
}

/// A power cut takes the results that were owed with it.
void Referee::follow_restart() {
    has_restarted_ = true;
    has_restarted_after_reload_ = configurations_ > 1;
    open_results_.clear();
    on_their_way_.clear();
    plan_.follow_restart();
}

void Referee::follow_config() {
    ++configurations_;
    plan_.follow_config();
    for (Subject& subject : subjects_) {
        subject.is_listed = false;
    }
    for (const PortConfig& port : site_->config.ports) {
        for (const DisplaySettings& settings : port.bus.displays) {
            Subject& subject = at(port.bus.port, settings.address);
            subject.settings = settings;
            subject.is_listed = true;
            keys_.insert(settings.key);
        }
    }
}

void Referee::watch(const Subject& subject) {
    DisplayRecord& record = records_.try_emplace(subject.actual, subject).first->second;
    subject.actual->on_report = [this, &record](ReadId read) { record.reported(read, site_->now); };
    subject.actual->on_accept = [this, &subject, &record](const SimulatedDisplay& display,
                                                          const Attribute& attribute,
                                                          const Value& value) {
        if (!attribute.is_action()) {
            record.check_accepted(*display.model().find(attribute.name()), value,
                                  is_asked_for(subject, attribute, value), site_->now);
        }
    };
    subject.actual->on_change = [this, &subject, &record](const SimulatedDisplay& display,
                                                          const Attribute& attribute,
                                                          const Value& value) {
        if (attribute.is_action() && !is_gateways_own(attribute)) {
            const std::string action = fact(subject, attribute.name(), to_text(value));
            demand(--actions_left_[action] >= 0, "an action is never repeated", action);
            ++actions_unreported_[action];
        }
        record.changed(*display.model().find(attribute.name()));
    };
    subject.line->on_request = [this, line = subject.line](const Served& served,
                                                           TimePoint /*first_byte*/) {
        if (text_of(served.request).contains("%1AVMT 1") && text_of(served.reply).contains("ERR")) {
            mute_both_.insert(line);
        }
    };
}

bool Referee::is_asked_for(const Subject& subject, const Attribute& attribute, const Value& value) {
    // The display may round the volume, or take it step by step.
    const std::string planned =
        attribute.name() == "volume" &&
                (attribute.steps || as_stored(attribute.encoding, 20.0) == value)
            ? "20"
            : to_text(value);
    // On a video cable a write begins with reads, and cannot be called back once it has begun.
    const Duration age = subject.actual->model().protocol->wire ? 10s : 3s;
    if (plan_.has_wanted(age, subject.settings, attribute.name(), planned)) {
        return true;
    }
    const auto is_open = [&](std::string_view name) {
        const std::string wanted = fact(subject, name, "");
        return std::ranges::any_of(open_results_,
                                   [&](const auto& open) { return open.second == wanted; });
    };

    return is_open(attribute.name()) ||
           (attribute.name() == "mute" && mute_both_.contains(subject.line) &&
            is_open("screen_mute"));
}

void Referee::changed_by_hand(const Subject& subject, AttributeId attribute) {
    records_.at(subject.actual).changed_by_hand(attribute, site_->now);
}

void Referee::expect_results(const std::string& name,
                             const std::map<std::string, std::string>& members, int id) {
    screens_.take_command(fmt::format("c{}", id), members);
    const Config& config = site_->config;
    std::vector<std::string> keys{name};
    if (name == "all" || name == "wall") {
        keys = (name == "all" ? config.all : config.groups.front()).displays;
    }
    for (const std::string& key : keys) {
        const Subject* subject = find(key);
        if (subject == nullptr) {
            open_results_.emplace(fmt::format("{}/={}", key, id), "");
            continue;
        }
        for (const auto& [attribute, value] : members) {
            open_results_.emplace(fmt::format("{}/{}={}", key, attribute, id),
                                  fact(*subject, attribute, ""));
            ++actions_left_[fact(*subject, attribute, value)];
        }
    }
}

void Referee::on_arrival(const std::string& payload, std::function<void()> expect) {
    on_their_way_.emplace(payload, std::move(expect));
}

void Referee::check_result(const Subject& subject, const Result& result) {
    const Attribute& attribute = subject.actual->model().attributes[result.attribute];
    DisplayRecord& record = records_.at(subject.actual);
    if (result.status == Status::timeout || result.status == Status::refused) {
        record.excuse(result.attribute, site_->now);
    }
    if (result.status != Status::ok || is_gateways_own(attribute)) {
        return;
    }
    const std::string claim = fact(subject, attribute.name(), to_text(result.value));
    if (attribute.is_action()) {
        demand(--actions_unreported_[claim] >= 0, "ok means that the display has acted", claim);
    } else {
        record.check_ok(result.attribute, result.value, site_->now);
    }
}

void Referee::check_published_result(const Message& message) {
    const auto levels = split(message.topic, '/');
    if (levels.back() != "result" || !keys_.contains(std::string{levels.at(2)})) {
        return;
    }
    if (const auto repeat = may_repeat_.find(message.topic + message.payload);
        repeat != may_repeat_.end()) {
        may_repeat_.erase(repeat);
    } else if (message.payload.ends_with(R"("id":"schedule:shop"})")) {
        ++statuses_["scheduled"];
    } else {
        const Json result = Json::parse(message.payload);
        const std::string attribute =
            result.contains("attribute") && result["attribute"].is_string()
                ? result["attribute"].get<std::string>()
                : "";
        const auto open = open_results_.find(
            fmt::format("{}/{}={}", levels[2], attribute, result.value("id", Json{}).dump()));
        demand(open != open_results_.end(), "a command gets one result only", message.payload);
        open_results_.erase(open);
        ++statuses_[result["status"]];
    }
}

/// A value is judged as it leaves the gateway, since its key may be another display's by the time
/// that it arrives.
void Referee::check_value(const Message& message) {
    const auto levels = split(message.topic, '/');
    const Subject* subject =
        message.topic.starts_with(site_->config.base_topic()) ? find(levels.at(2)) : nullptr;
    if (subject == nullptr || message.payload.empty()) {
        return;
    }
    if (levels.at(3) == "screen-status") {
        screens_.check_status(*subject, message);
    } else if (const auto id = subject->actual->model().find(levels.at(3))) {
        records_.at(subject->actual).check_published(*id, message.payload);
    }
}

std::string Referee::divergence(bool may_be_unknown) const {
    if (!open_results_.empty()) {
        return "no result has come for " + open_results_.begin()->first;
    }
    if (site_->retained("bridge/availability") != "online") {
        return "the bridge is not online";
    }
    for (const Subject* subject : listed()) {
        if (std::string wrong = divergence_of(*subject, may_be_unknown); !wrong.empty()) {
            return wrong;
        }
    }
    if (std::string wrong = may_be_unknown ? "" : divergence_of_screens(); !wrong.empty()) {
        return wrong;
    }
    return leftover();
}

std::string Referee::divergence_of_screens() const {
    for (const Subject* subject : listed()) {
        if (std::string wrong = screens_.divergence_of(*subject); !wrong.empty()) {
            return wrong;
        }
    }
    return "";
}

std::string Referee::leftover() const {
    const Config& config = site_->config;
    for (const auto& [topic, payload] : site_->broker.retained) {
        const auto levels = split(topic, '/');
        bool is_old = false;
        if (topic.starts_with(config.base_topic())) {
            const std::string_view name = levels.at(2);
            const Subject* subject = find(name);
            is_old = subject != nullptr ? subject->actual->model().find(levels.at(3)) &&
                                              !subject->settings.find_offered(levels[3])
                                        : name != "bridge" && name != "all" && name != "wall" &&
                                              (name != "shop" || config.schedules.empty());
        } else if (!site_->broker.has_ever_forbidden) {
            is_old = levels.front() != config.home_assistant.discovery_prefix ||
                     std::ranges::any_of(keys_, [&](const std::string& key) {
                         return find(key) == nullptr && topic.contains("_" + key + "_");
                     });
        }
        // A power cut can interrupt the clearing after a reload; see what cannot be promised.
        const bool may_be_forgotten =
            has_restarted_after_reload_ &&
            (!topic.starts_with(config.base_topic()) || site_->broker.dropped > 0);
        if (is_old && !may_be_forgotten) {
            return topic + " has not been cleared";
        }
    }
    return "";
}

std::string Referee::divergence_of(const Subject& subject, bool may_be_unknown) const {
    const std::string& key = subject.settings.key;
    if (site_->retained(key + "/availability") != "online") {
        return key + " is not online";
    }
    const Json state = Json::parse(site_->retained(key + "/state"), nullptr, false);
    const Model& model = subject.actual->model();
    const auto& attributes = model.attributes;
    const bool is_off = subject.actual->value(*model.power) == Value{value_off};
    for (AttributeId id = 0; id < attributes.size(); ++id) {
        if (!subject.settings.offered[id]) {
            continue;
        }
        const std::string& name = attributes[id].name();
        const auto& read = attributes[id].read;
        // In standby a display keeps its last values, so only its power has to be right.
        const bool is_lead = read == model.lead_read;
        if (is_off && !is_lead && !attributes[id].is_wrong_in_standby) {
            continue;
        }
        const auto value = reportable_value(*subject.actual, id, is_off);
        const std::string published = site_->retained(fmt::format("{}/{}", key, name));
        const bool is_missing = published.empty() && ((may_be_unknown && !is_lead) || !read) &&
                                (!state.contains(name) || state.at(name).is_null());
        const bool is_right =
            published == (value ? to_text(*value) : "") &&
            (!read || (state.contains(name) && state.at(name) == json_value(value)));
        const bool is_unknowable =
            !read && (has_restarted_ || subject.actual->behaviour.forgets.contains(name));
        // CEC cannot be asked for the input; see what cannot be promised.
        const bool is_overheard =
            name == well_known::source && model.protocol->wire == HdmiWire::cec;
        if (!is_missing && !is_right && !is_unknowable && !is_overheard) {
            return fmt::format("{} is published, but the display has {}",
                               fact(subject, name, published),
                               value ? to_text(*value) : "no value");
        }
    }
    return "";
}

}  // namespace d2m::test
