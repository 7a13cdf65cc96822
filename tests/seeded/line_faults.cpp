#include "tests/seeded/line_faults.hpp"

#include "adapters/protocol.hpp"
#include "protocols/hdmi_record.hpp"
#include "protocols/nec_optional.hpp"
#include "support/text.hpp"

namespace d2m::test {
namespace {

enum class Mishap : std::uint8_t {
    lost,
    split,
    doubled,
    late,
    hang_up,
    corrupt,
    cut,
    behind_noise
};

bool writes_power(const SimulatedDisplay& display, const Bytes& request) {
    const Model& model = display.model();
    return std::ranges::any_of(std::array{value_on, value_off}, [&](const char* value) {
        Bytes data;
        encode(model.attributes[*model.power].write_encoding(), value, data);
        return adapter_for(model)
                   .write(display.address, model.write_of(*model.power).location, data)
                   .frame == request;
    });
}

/// What can happen between the kernel and a display on a video cable. The result still arrives.
Bytes spoilt_on_cable(const Served& served, Dice& dice) {
    const hdmi::Record request = hdmi::parse(served.request).value().frame;
    const auto first = hdmi::parse(served.reply).value();
    hdmi::Record result = first.frame;
    if (result.kind != hdmi::Record::Kind::done || result.data.empty() || !served.is_read) {
        return served.reply;
    }
    if (dice.one_in(4)) {
        result.kind = hdmi::Record::Kind::unacknowledged;
        result.data.clear();
    } else if (request.kind == hdmi::Record::Kind::transmit) {
        // The television is too late for the kernel, which then passes its reply on as news.
        hdmi::Record late = result;
        late.kind = hdmi::Record::Kind::heard;
        late.tag = 0;
        result.data.clear();
        return concatenate(hdmi::encode(result), dice.one_in(2) ? hdmi::encode(late) : Bytes{});
    } else if (dice.one_in(2)) {
        result.data[dice.below(result.data.size())] ^= low_byte(1U << dice.below(8));
    } else {
        result.data = dice.pick(std::vector<Bytes>{
            {0x6E, 0x80, 0xBE}, Bytes(12), concatenate(Bytes{0x6E}, result.data)});
    }
    return hdmi::encode(result);
}

}  // namespace

LineFaults::LineFaults(VirtualSite& site, VirtualPort& port, Dice& dice)
    : site_(&site), port_(&port), dice_(&dice) {
    const PortKind kind = port.wiring.kind;
    // A request that selects a display must share its connection with the one that follows.
    const DisplaySettings& last = port.wiring.displays.back();
    const bool selects =
        adapter_for(*last.model).read(last.address, last.model->reads.front().location).prelude !=
        nullptr;
    if (kind == PortKind::tcp && !selects && dice.one_in(5)) {
        port.closes_after_reply = dice.up_to(400ms);
    } else if (kind != PortKind::modbus_tcp && kind != PortKind::hdmi && !port.account.is_lan) {
        port.line.set_echo(dice.one_in(3));
    }
    if (last.model->name == "benq-projector") {
        own_echoes_ = port.closes_after_reply ? 0 : static_cast<int>(dice.below(3));
        names_refused_command_ = dice.one_in(2);
    }
    if (speaks_text() && dice.one_in(6)) {
        copy_after_ = dice.up_to(800ms);
    }
    port.line.tamper = [this](const Served& served, std::vector<Burst>& bursts) {
        tamper(served, bursts);
    };
}

bool LineFaults::speaks_text() const {
    return adapter_for(*port_->wiring.displays.front().model).speaks_text();
}

/// Text has no checksum, so nothing could tell it from noise that happens to be text.
Bytes LineFaults::as_noise(Bytes bytes) const {
    for (Byte& byte : bytes) {
        byte = speaks_text() ? low_byte(byte | 0x80U) : byte;
    }
    return bytes;
}

void LineFaults::change_weather() {
    spoilt_of_8_ = dice_->below(7);
    acknowledgement_ = dice_->one_in(4) ? static_cast<Acknowledgement>(1 + dice_->below(2))
                                        : Acknowledgement::usual;
}

void LineFaults::make_noise() {
    port_->line.inject(as_noise(dice_->bytes(port_->account.is_lan ? 0 : dice_->below(2000))),
                       site_->now);
}

void LineFaults::heal() {
    spoilt_of_8_ = 0;
    acknowledgement_ = Acknowledgement::usual;
    copy_after_.reset();
    is_healed_ = true;
}

void LineFaults::tamper(const Served& served, std::vector<Burst>& bursts) {
    if (bursts.empty()) {
        return;
    }
    const LineFormat& format = port_->wiring.line;
    Bytes& reply = bursts.front().bytes;
    const std::string request{trim(text_of(served.request))};
    if (names_refused_command_ && request.contains('=') && !text_of(reply).contains('=')) {
        reply = bytes_of(request.substr(0, request.find('=') + 1) + text_of(reply).substr(1));
    }
    if (!served.is_read && acknowledgement_ == Acknowledgement::odd && speaks_text()) {
        reply = bytes_of("Done\r\n");
    } else if (!served.is_read && acknowledgement_ != Acknowledgement::usual) {
        bursts.clear();
    } else if (port_->wiring.kind == PortKind::hdmi && dice_->below(16) < spoilt_of_8_) {
        reply = spoilt_on_cable(served, *dice_);
    } else if (dice_->below(8) < spoilt_of_8_) {
        spoil(served, bursts);
    } else if (copy_after_) {
        bursts.push_back(
            {bursts.front().delay + format.wire_time(reply.size()) + *copy_after_, reply});
    }
    add_stale_notification(served, bursts);

    const Bytes echo = bytes_of(">" + request + "\r\n");
    for (int count = 0; count < own_echoes_; ++count) {
        for (Burst& burst : bursts) {
            burst.delay += format.wire_time(echo.size());
        }
        bursts.insert(bursts.begin(), {1ms, echo});
    }
}

/// Some seconds after a write of its power, a display announces the power that it had before.
void LineFaults::add_stale_notification(const Served& served, std::vector<Burst>& bursts) {
    const auto displays = port_->line.displays();
    const auto display = std::ranges::find(displays, served.address, &SimulatedDisplay::address);
    if (is_healed_ || display == displays.end() || display->model().protocol->notify == nullptr) {
        return;
    }
    Bytes& notification = power_notifications_[served.address];
    if (served.is_read) {
        notification = display->model().protocol->notify(*display, display->model().lead_read);
    } else if (!notification.empty() && writes_power(*display, served.request) &&
               dice_->one_in(2)) {
        bursts.push_back({300ms + dice_->up_to(2s), std::exchange(notification, {})});
    }
}

void LineFaults::spoil(const Served& served, std::vector<Burst>& bursts) {
    const Burst reply = bursts.front();
    const BusSettings& bus = port_->wiring;
    const Duration end = reply.delay + bus.line.wire_time(reply.bytes.size());
    const std::size_t cut = 1 + dice_->below(std::max<std::size_t>(reply.bytes.size() - 1, 1));
    const Bytes start = to_bytes(ByteView{reply.bytes}.first(cut));
    Duration timeout = 1h;
    for (const DisplaySettings& display : bus.displays) {
        timeout = std::min(timeout, bus.reply_timeout(display));
    }
    // A display's own LAN port has no wire on which bytes could be damaged.
    switch (static_cast<Mishap>(dice_->below(port_->account.is_lan ? 5 : 8))) {
        case Mishap::lost:
            bursts.clear();
            break;
        case Mishap::split:
            bursts = {{reply.delay, start},
                      {end + dice_->up_to(200ms), to_bytes(ByteView{reply.bytes}.subspan(cut))}};
            break;
        case Mishap::doubled:
            bursts.push_back({end + dice_->up_to(10ms), reply.bytes});
            break;
        case Mishap::late:
            bursts.front().delay =
                timeout + dice_->up_to(std::clamp<Duration>(timeout * 8 / 10, 1900ms, 4s));
            break;
        case Mishap::hang_up:
            bursts = {{reply.delay, start},
                      {reply.delay + bus.line.wire_time(cut),
                       to_bytes(ByteView{reply.bytes}.subspan(cut))}};
            port_->hang_up_at(site_->now + bus.line.wire_time(served.request.size() + cut) +
                              reply.delay);
            break;
        case Mishap::corrupt: {
            // Without a checksum, nothing could tell a damaged value from a true one.
            const Model& model = *bus.displays.front().model;
            const bool is_checked =
                model.protocol->name == "binary"
                    ? !adapter_for(model).read(1, model.reads.front().location).lacks_checksum
                    : reply.bytes.size() != nec_optional::reply_size;
            const std::size_t at = is_checked ? dice_->below(reply.bytes.size()) : 0;
            Byte& byte = bursts.front().bytes[at];
            byte =
                speaks_text() ? as_noise({byte}).front() : low_byte(byte ^ (1U << dice_->below(8)));
            break;
        }
        case Mishap::cut:
            // In text, that spoils the last character, or it could pass for a shorter value.
            bursts.front().bytes = start;
            bursts.front().bytes.back() = as_noise({start.back()}).front();
            break;
        case Mishap::behind_noise:
            bursts.front().bytes =
                concatenate(as_noise(dice_->bytes(1 + dice_->below(20))), reply.bytes);
            break;
    }
}

}  // namespace d2m::test
