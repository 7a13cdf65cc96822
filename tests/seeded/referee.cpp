#include "tests/seeded/referee.hpp"

#include <stdexcept>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "adapters/input.hpp"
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

std::vector<AttributeId> read_with(const Model& model, AttributeId attribute) {
    const auto& read = model.attributes[attribute].read;
    return read ? model.reads[*read].attributes : std::vector{attribute};
}

}  // namespace

Referee::Referee(VirtualSite& site) : site_(&site) {
    std::vector<std::size_t> first_of_port;
    for (VirtualPort& port : site.ports) {
        first_of_port.push_back(subjects_.size());
        for (std::size_t id = 0; id < port.line.displays().size(); ++id) {
            subjects_.push_back({&port.bus.settings().displays[id], &port.line.displays()[id],
                                 &port.line, &port.bus.displays()[id]});
        }
    }
    for (const Subject& subject : subjects_) {
        watch(subject);
    }
    site.broker.on_published = [this](const Message& message) { check_message(message); };
    site.broker.on_unacknowledged = [this](const Message& result) {
        may_repeat_.insert(result.topic + result.payload);
    };
    site.on_delivered = [this](const Message& message) {
        if (auto command = on_their_way_.extract(message.payload)) {
            command.mapped()();
        }
    };
    site.on_events = [this, first_of_port](std::size_t port, const Events& events) {
        for (const auto& [id, what] : events.displays) {
            if (const auto* result = std::get_if<Result>(&what)) {
                check_result(subjects_[first_of_port[port] + id], *result);
            }
        }
    };
}

void Referee::watch(const Subject& subject) {
    const Model& model = subject.actual->model();
    Record& record = records_[subject.actual];
    record.excused.assign(model.attributes.size(), long_ago);
    for (AttributeId id = 0; id < model.attributes.size(); ++id) {
        record.histories.emplace_back().found(subject.actual->value(id));
    }
    subject.actual->on_accept = [this, subject](const SimulatedDisplay& display,
                                                const Attribute& attribute, const Value& value) {
        if (!attribute.is_action()) {
            check_accepted(subject, *display.model().find(attribute.name()), value);
        }
    };
    subject.actual->on_change = [this, subject, &record](const SimulatedDisplay& display,
                                                         const Attribute& attribute,
                                                         const Value& value) {
        if (attribute.is_action() && attribute.name() != well_known::save_settings) {
            const std::string action = fact(subject, attribute.name(), to_text(value));
            demand(--actions_left_[action] >= 0, "an action is never repeated", action);
            ++actions_unreported_[action];
        }
        // Values that share a field, such as power and its mode, change together.
        for (const AttributeId id :
             read_with(display.model(), *display.model().find(attribute.name()))) {
            if (const auto present = display.value(id)) {
                record.histories[id].taken(*present);
            }
        }
    };
}

void Referee::check_accepted(const Subject& subject, AttributeId id, const Value& value) {
    const Attribute& attribute = subject.actual->model().attributes[id];
    Record& record = records_.at(subject.actual);
    ValueHistory& history = record.histories[id];
    const bool forgets = subject.actual->behaviour.forgets.contains(attribute.name());
    // A frame may wait through a warm-up between being read and being written.
    const bool is_excused = forgets || site_->now - record.excused[id] < 45s;
    demand(!attribute.read || !history.destination() || history.destination() == value ||
               is_excused || is_asked_for(subject, attribute) ||
               (!attribute.at_most.empty() && value == attribute.fallback),
           "a write changes only what was asked for",
           fact(subject, attribute.name(), to_text(value)));
    history.accepted(value);
    if (forgets) {
        history.found(subject.actual->value(id));
    }
}

bool Referee::is_asked_for(const Subject& subject, const Attribute& attribute) const {
    const auto is_scheduled = [&](const QueuedWrite& write) {
        return write.id.text() == R"("schedule:shop")" &&
               subject.settings->model->attributes[write.attribute].name() == attribute.name();
    };
    if (std::ranges::any_of(subject.known->queue().writes(), is_scheduled)) {
        return true;
    }
    const std::string start = fact(subject, attribute.name(), "");
    const auto open = open_results_.lower_bound(start);
    return open != open_results_.end() && open->starts_with(start);
}

void Referee::changed_by_hand(const Subject& subject, AttributeId attribute) {
    Record& record = records_.at(subject.actual);
    for (const AttributeId id : read_with(subject.actual->model(), attribute)) {
        record.histories[id].found(subject.actual->value(id));
        record.excused[id] = site_->now;
    }
}

void Referee::expect_result(const Subject& subject, const std::string& attribute,
                            const std::string& value, int id) {
    open_results_.insert(fact(subject, attribute, std::to_string(id)));
    ++actions_left_[fact(subject, attribute, value)];
}

void Referee::on_arrival(const std::string& payload, std::function<void()> expect) {
    on_their_way_.emplace(payload, std::move(expect));
}

void Referee::check_result(const Subject& subject, const Result& result) {
    const Attribute& attribute = subject.actual->model().attributes[result.attribute];
    Record& record = records_.at(subject.actual);
    if (result.status == Status::timeout || result.status == Status::refused) {
        record.excused[result.attribute] = site_->now;
    }
    if (result.status != Status::ok || attribute.name() == well_known::save_settings) {
        return;
    }
    const std::string claim = fact(subject, attribute.name(), to_text(result.value));
    if (attribute.is_action()) {
        demand(--actions_unreported_[claim] >= 0, "ok means that the display has acted", claim);
    } else {
        const Value stored = as_stored(attribute.encoding, result.value);
        demand(record.histories[result.attribute].was_last_accepted(stored) ||
                   subject.actual->value(result.attribute) == stored ||
                   site_->now - record.excused[result.attribute] < 2s,
               "ok means that the display has the value, or has agreed to it", claim);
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
    if (const auto repeat = may_repeat_.find(message.topic + message.payload);
        repeat != may_repeat_.end()) {
        may_repeat_.erase(repeat);
    } else if (message.payload.ends_with(R"("id":"schedule:shop"})")) {
        ++statuses_["scheduled"];
    } else if (levels.at(3) == "result") {
        const Json result = Json::parse(message.payload);
        const auto open = open_results_.find(
            fact(*subject, result["attribute"].get<std::string>(), result["id"].dump()));
        demand(open != open_results_.end(), "a command gets one result only", message.payload);
        open_results_.erase(open);
        ++statuses_[result["status"]];
    } else if (const auto id = subject->actual->model().find(levels.at(3));
               id && !message.payload.empty()) {
        const Attribute& attribute = subject->actual->model().attributes[*id];
        ValueHistory& history = records_.at(subject->actual).histories[*id];
        const bool is_number = attribute.meaning.kind == Kind::number;
        const Value value =
            is_number ? Value{parse_number(message.payload).value()} : message.payload;
        // A display that rounds cannot be told from one that still has a value close to the new
        // one.
        const bool may_be_rounded = attribute.encoding.tolerance > 0 &&
                                    history.is_near_last(value, attribute.encoding.tolerance);
        demand(history.publish(value) || may_be_rounded,
               "a value is one that the display gave, and never goes back unless the display did",
               fact(*subject, levels.at(3), message.payload));
    }
}

std::string Referee::divergence(bool may_be_unknown) const {
    if (!open_results_.empty()) {
        return "no result has come for " + *open_results_.begin();
    }
    if (site_->retained("bridge/availability") != "online") {
        return "the bridge is not online";
    }
    const std::string gone = site_->config.base_topic() + "/gone";
    if (const auto kept = site_->broker.retained.lower_bound(gone);
        kept != site_->broker.retained.end() && kept->first.starts_with(gone)) {
        return kept->first + " has not been cleared";
    }
    for (const Subject& subject : subjects_) {
        if (std::string wrong = divergence_of(subject, may_be_unknown); !wrong.empty()) {
            return wrong;
        }
    }
    return "";
}

std::string Referee::divergence_of(const Subject& subject, bool may_be_unknown) const {
    const std::string& key = subject.settings->key;
    if (site_->retained(key + "/availability") != "online") {
        return key + " is not online";
    }
    const Json state = Json::parse(site_->retained(key + "/state"), nullptr, false);
    const auto& attributes = subject.actual->model().attributes;
    for (AttributeId id = 0; id < attributes.size(); ++id) {
        const std::string& name = attributes[id].name();
        const auto& read = attributes[id].read;
        const auto value =
            !read || subject.actual->is_in_use(*read) ? subject.actual->value(id) : std::nullopt;
        const std::string published = site_->retained(fmt::format("{}/{}", key, name));
        const bool is_missing = published.empty() && (may_be_unknown || !read) &&
                                (!state.contains(name) || state.at(name).is_null());
        const bool is_right =
            published == (value ? to_text(*value) : "") &&
            (!read || (state.contains(name) && state.at(name) == json_value(value)));
        const bool is_unknowable = !read && subject.actual->behaviour.forgets.contains(name);
        if (!is_missing && !is_right && !is_unknowable) {
            return fmt::format("{} is published, but the display has {}",
                               fact(subject, name, published),
                               value ? to_text(*value) : "no value");
        }
    }
    return "";
}

}  // namespace d2m::test
