#include "tests/seeded/faults.hpp"

#include <fmt/format.h>

#include "adapters/model/input.hpp"
#include "protocols/nec_optional.hpp"
#include "support/text.hpp"
#include "tests/support/fixtures.hpp"

namespace d2m::test {
namespace {

bool speaks_text(const VirtualPort& port) {
    return adapter_for(*port.wiring.displays.front().model).speaks_text();
}

/// Text has no checksum, so nothing could tell it from noise that happens to be text.
Bytes noise_for(const VirtualPort& port, Bytes bytes) {
    for (Byte& byte : bytes) {
        byte = speaks_text(port) ? low_byte(byte | 0x80U) : byte;
    }
    return bytes;
}

/// The cases of `Faults::spoil` that can happen to a reply, and that a gateway could notice.
std::vector<int> mishaps_for(const VirtualPort& port, const Burst& reply) {
    // Nothing shows where a name ends if another line runs into it.
    if (speaks_text(port) && reply.bytes.size() > 24) {
        return {0};
    }
    // A display's own LAN port has no wire on which bytes could be damaged.
    return port.account.is_lan ? std::vector{0, 3, 4, 5} : std::vector{0, 1, 2, 3, 4, 5, 6};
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
    : site_(&site), referee_(&referee), dice_(&dice), spoilt_of_8_(site.ports.size()) {
    for (std::size_t index = 0; index < site.ports.size(); ++index) {
        const PortKind kind = site.port(index).wiring.kind;
        // A request that selects a display must share its connection with the one that follows.
        const DisplaySettings& last = site.port(index).wiring.displays.back();
        const bool selects = adapter_for(*last.model)
                                 .read(last.address, last.model->reads.front().location)
                                 .prelude != nullptr;
        if (kind == PortKind::tcp && !selects && dice.one_in(5)) {
            site.port(index).closes_after_reply = dice.up_to(400ms);
        } else if (kind != PortKind::modbus_tcp && !site.port(index).account.is_lan) {
            site.port(index).line.set_echo(dice.one_in(3));
        }
        site.port(index).line.tamper = [this, index](const Served& /*served*/,
                                                     std::vector<Burst>& bursts) {
            if (!bursts.empty() && dice_->below(8) < spoilt_of_8_[index]) {
                spoil(site_->port(index), bursts);
            }
        };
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
        if (dice.one_in(3)) {
            behaviour.forgets = {"volume", dice.pick(subject.actual->model().attributes).name()};
            std::erase_if(behaviour.forgets, [](const std::string& name) {
                return find_meaning(name)->kind == Kind::action;
            });
        }
    }
}

void Faults::spoil(const VirtualPort& port, std::vector<Burst>& bursts) {
    const Burst reply = bursts.front();
    const BusSettings& bus = port.wiring;
    const Duration end = reply.delay + bus.line.wire_time(reply.bytes.size());
    const auto cut = static_cast<std::ptrdiff_t>(
        1 + dice_->below(std::max<std::size_t>(reply.bytes.size() - 1, 1)));
    Duration timeout = 1h;
    for (const DisplaySettings& display : bus.displays) {
        timeout = std::min(timeout, bus.reply_timeout(display));
    }
    switch (dice_->pick(mishaps_for(port, reply))) {
        case 0:  // Lost
            bursts.clear();
            break;
        case 1: {  // Corrupt. Without a checksum, nothing could tell a damaged value from a true
                   // one.
            const bool is_checked = reply.bytes.size() != nec_optional::reply_size;
            const std::size_t at = is_checked ? dice_->below(reply.bytes.size()) : 0;
            bursts.front().bytes[at] ^= low_byte(1U << (speaks_text(port) ? 7 : dice_->below(8)));
            break;
        }
        case 2:  // Cut. In text, that spoils the last character, or it could pass for a shorter
                 // value.
            bursts.front().bytes.resize(static_cast<std::size_t>(cut));
            bursts.front().bytes.back() = noise_for(port, {bursts.front().bytes.back()}).front();
            break;
        case 3: {  // Split. The rest of a line's ending must not land inside the next reply.
            const Bytes rest{reply.bytes.begin() + cut, reply.bytes.end()};
            const bool is_only_ending = speaks_text(port) && trim(text_of(rest)).empty();
            bursts = {{reply.delay, {reply.bytes.begin(), reply.bytes.begin() + cut}},
                      {end + dice_->up_to(is_only_ending ? 10ms : 200ms), rest}};
            break;
        }
        case 4:  // Doubled
            bursts.push_back({end + dice_->up_to(10ms), reply.bytes});
            break;
        case 5:  // Late
            bursts.front().delay = timeout + dice_->up_to(std::min<Duration>(timeout * 8 / 10, 4s));
            break;
        default:  // Behind noise
            bursts.front().bytes =
                concatenate(noise_for(port, dice_->bytes(1 + dice_->below(20))), reply.bytes);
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
            port.line.inject(
                noise_for(port, dice_->bytes(port.account.is_lan ? 0 : dice_->below(2000))),
                site_->now);
            break;
        default:
            port.can_open = true;
            spoilt_of_8_[index] = dice_->below(7);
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
        case 2:  // A report with anything in it, and where its length can vary, of any length.
            if (attribute.read && attribute.read != model.lead_read &&
                !adapter_for(model).speaks_text() &&
                attribute.meaning.cadence != Cadence::identity) {
                const Location& location = model.reads[*attribute.read].location;
                const bool varies = location.space->is_command && location.space->word_size == 1;
                display.set_data(*attribute.read,
                                 dice_->bytes(varies ? 1 + dice_->below(12) : location.size));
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
    std::ranges::fill(spoilt_of_8_, 0);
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
