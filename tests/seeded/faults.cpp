#include "tests/seeded/faults.hpp"

#include <fmt/format.h>

#include "adapters/binary/format.hpp"
#include "adapters/model/input.hpp"
#include "adapters/text/dialect.hpp"
#include "support/text.hpp"
#include "tests/support/fixtures.hpp"

namespace d2m::test {
namespace {

/// It has anything in it, and any length where that can vary. Text gets numbers or words that
/// belong elsewhere.
Bytes any_report(const SimulatedDisplay& display, ReadId read, Dice& dice) {
    const Model& model = display.model();
    const Location& location = model.reads[read].location;
    if (const auto* binary = dynamic_cast<const BinaryCommand*>(location.detail.get())) {
        Bytes data = dice.bytes(binary->data_size());
        for (Byte& byte : data) {
            // A small number is more often a known code. Data may be ASCII digits too.
            byte = dice.one_in(2) ? byte : dice.pick(Bytes{0, 0, 1, 2, '0', '1', '6'});
        }
        return binary->parse_report(data);
    }
    if (!adapter_for(model).speaks_text()) {
        const bool varies = location.space->is_command && location.space->word_size == 1;
        return dice.bytes(varies ? 1 + dice.below(12) : location.size);
    }
    const TextCommand& command = text_command_of(location);
    Bytes slots;
    while (slots.size() < location.size) {
        append(slots, to_big_endian(static_cast<std::uint32_t>(1 + dice.below(9)), slot_size));
    }
    // A word that is too wide for its field makes a damaged line, which says nothing about the
    // others.
    const bool is_readable =
        command.parse_data(command.spell_data(command.data.front(), slots), location.size)
            .has_value();
    return is_readable ? slots : display.data_of(read);
}

/// Often one that the screen status depends on.
AttributeId any_attribute(const Model& model, Dice& dice) {
    if (dice.one_in(4)) {
        return *model.power;
    }
    const auto on_screen = model.find(
        dice.pick(Lines{"signal_present", "signal_present", "screen_mute", "backlight"}));
    return on_screen && dice.one_in(2) ? *on_screen : dice.below(model.attributes.size());
}

}  // namespace

std::string any_value(const Attribute& attribute, Dice& dice) {
    const Encoding& encoding = attribute.encoding;
    if (!encoding.options.empty()) {
        return dice.pick(encoding.options).name;
    }
    const Range range = encoding.range.value_or(Range{0, 20, 1});
    const auto steps = static_cast<std::size_t>((range.highest - range.lowest) / range.step);
    return format_number(range.lowest + (range.step * static_cast<double>(dice.below(steps + 1))));
}

Faults::Faults(VirtualSite& site, Referee& referee, Dice& dice)
    : site_(&site), referee_(&referee), dice_(&dice) {
    for (VirtualPort& port : site.ports) {
        lines_.emplace_back(site, port, dice);
    }
    set_up_broker();
    for (int gone = dice.one_in(4) ? 20 : 0; gone > 0; --gone) {
        for (const char* leaf : {"availability", "power"}) {
            site.broker
                .retained[fmt::format("{}/gone{}/{}", site.config.base_topic(), gone, leaf)] = "1";
        }
    }
    for (const Subject& subject : referee.subjects()) {
        Behaviour& behaviour = subject.actual->behaviour;
        behaviour.warm_up = dice.one_in(2) ? dice.up_to(20s) : 0s;
        behaviour.silent_in_warm_up = dice.one_in(2);
        behaviour.lag = dice.one_in(2) ? dice.up_to(5s) : 0s;
        behaviour.takes_only_last_code = dice.one_in(3);
        if (const auto name = subject.actual->model().find("model_name");
            name && adapter_for(subject.actual->model()).speaks_text() && dice.one_in(3)) {
            subject.actual->set(*name, "M\xD8NSTER");
            referee.changed_by_hand(subject, *name);
        }
        if (dice.one_in(3)) {
            behaviour.forgets = {"volume", dice.pick(subject.actual->model().attributes).name()};
            std::erase_if(behaviour.forgets, [](const std::string& name) {
                return find_meaning(name)->kind == Kind::action;
            });
        }
    }
}

void Faults::stir() {
    const std::size_t kind = dice_->below(11);
    if (kind < 4) {
        upset_port(dice_->below(site_->ports.size()));
    } else if (kind < 9) {
        upset_display(dice_->pick(referee_->subjects()));
    } else if (kind < 10) {
        upset_broker();
    } else {
        site_->disk.is_full = dice_->one_in(2);
        site_->disk.delay = 1ms + dice_->up_to(dice_->one_in(4) ? 20s : 1s);
    }
}

void Faults::upset_port(std::size_t index) {
    VirtualPort& port = site_->port(index);
    switch (dice_->below(8)) {
        case 0:
            port.can_open = false;
            port.hang_up(site_->now);
            break;
        case 1:
            port.hang_up(site_->now);
            break;
        case 2:
            port.is_half_open = port.wiring.is_network();
            break;
        case 3:
            lines_[index].make_noise();
            break;
        default:
            port.can_open = true;
            lines_[index].change_weather();
    }
}

void Faults::upset_display(const Subject& subject) {
    SimulatedDisplay& display = *subject.actual;
    const Model& model = display.model();
    const AttributeId id = any_attribute(model, *dice_);
    const Attribute& attribute = model.attributes[id];
    switch (dice_->below(8)) {
        case 0:
            display.behaviour.unplugged = true;
            return;
        case 1:
            (dice_->one_in(2) ? display.behaviour.refuses : display.behaviour.withholds) =
                std::set{attribute.name()};
            return;
        case 2:
            if (attribute.read && attribute.read != model.lead_read &&
                attribute.meaning.cadence != Cadence::identity) {
                display.set_data(*attribute.read, any_report(display, *attribute.read, *dice_));
            }
            break;
        case 3:
        case 4:
            if (attribute.read && attribute.meaning.kind != Kind::text) {
                display.use_remote(id, parse_value(attribute, any_value(attribute, *dice_)).value(),
                                   site_->now);
                subject.line->announce(display, id, site_->now);
            }
            break;
        default:
            display.behaviour.unplugged = false;
            return;
    }
    referee_->changed_by_hand(subject, id);
}

void Faults::upset_broker() {
    VirtualBroker& broker = site_->broker;
    const TimePoint until = site_->now + dice_->up_to(20s);
    switch (dice_->below(6)) {
        case 0:
            broker.fail_until(until, dice_->one_in(2), site_->now);
            break;
        case 1:  // It restarts with other settings.
            broker.fail_until(until, dice_->one_in(2), site_->now);
            set_up_broker();
            break;
        case 2:
            broker.disconnect({dice_->one_in(2) ? Ending::Kind::objection : Ending::Kind::other,
                               "the broker ended it"},
                              site_->now);
            break;
        case 3:
            broker.frozen_until = until;
            break;
        case 4:
            broker.settings.queue_size =
                dice_->one_in(2) ? 20 + dice_->below(100) : BrokerLimits::no_limit;
            break;
        default:
            broker.settings.round_trip = 1ms + dice_->up_to(300ms);
    }
}

/// Every `state` fits into the smallest of these packets, and `info` and discovery's documents do
/// not.
void Faults::set_up_broker() {
    VirtualBroker::Settings& settings = site_->broker.settings;
    settings = {.announces_limits = dice_->one_in(2), .doubles = dice_->one_in(2)};
    settings.limits.delivery.qos = dice_->one_in(4) ? 0 : 1;
    settings.limits.packet_size =
        dice_->one_in(3) ? 2048 + dice_->below(8000) : BrokerLimits::no_limit;
    settings.limits.in_flight = dice_->one_in(2) ? 1 + dice_->below(30) : BrokerLimits::no_limit;
    settings.forbidden = dice_->one_in(6) ? "homeassistant/" : "";
}

void Faults::heal() {
    for (LineFaults& line : lines_) {
        line.heal();
    }
    site_->disk.is_full = false;
    site_->disk.delay = 5ms;
    site_->broker.settings.round_trip = 1ms;
    site_->broker.settings.queue_size = BrokerLimits::no_limit;
    for (VirtualPort& port : site_->ports) {
        port.can_open = true;
    }
    for (const Subject& subject : referee_->subjects()) {
        subject.actual->behaviour.unplugged = false;
        subject.actual->behaviour.refuses.clear();
        subject.actual->behaviour.withholds.clear();
    }
}

void Faults::switch_all_on() {
    for (const Subject& subject : referee_->subjects()) {
        const auto mode = subject.actual->model().find("power_mode");
        if (const AttributeId power = *subject.actual->model().power;
            subject.actual->value(power) != Value{value_on} ||
            (mode && subject.actual->value(*mode) == Value{"warming"})) {
            subject.actual->use_remote(power, value_on, site_->now);
            referee_->changed_by_hand(subject, power);
        }
    }
}

}  // namespace d2m::test
