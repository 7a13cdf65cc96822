#include "adapters/hdmi/hdmi.hpp"
#include "protocols/hdmi_record.hpp"

namespace d2m {
namespace {

using hdmi::Record;

/// The gateway has an input to itself, beyond those that the model names.
constexpr cec::PhysicalAddress gateway_socket = 0x5000;

Bytes from_adapter(Record::Kind kind, Bytes data, Byte tag = 0) {
    return hdmi::encode(
        {.kind = kind, .data = std::move(data), .tag = tag, .physical_address = gateway_socket});
}

Bytes from_television(Byte opcode, Bytes operands, Byte receiver = cec::playback) {
    return cec::encode({cec::television, receiver, opcode, std::move(operands)});
}

Bytes abort_for(Byte opcode, Denial denial) {
    constexpr std::array reasons{cec::unknown_opcode, cec::bad_operand, cec::wrong_state};
    return from_television(cec::feature_abort, {opcode, reasons.at(std::to_underlying(denial))});
}

Bytes report_for(const SimulatedDisplay& display, Byte opcode, TimePoint now) {
    const auto read = display.find_read(&cec_message, Bytes{opcode});
    auto data = read ? display.read(*read, now) : std::unexpected(Denial::unknown);
    if (!data) {
        return abort_for(opcode, data.error());
    }
    if (opcode == cec::give_vendor) {
        return from_television(cec::vendor, cec::vendor_id(text_of(*data)), cec::everyone);
    }
    data->resize(opcode == cec::give_name ? std::min(data->size(), cec::longest_message - 2) : 1);
    return from_television(cec::reply_to(opcode), *data);
}

/// The opcode of its location and its data, if a message is a write.
std::optional<Bytes> write_in(const cec::Message& message) {
    if (message.opcode == cec::image_view_on || message.opcode == cec::go_to_standby) {
        return Bytes{cec::image_view_on, message.opcode == cec::go_to_standby ? Byte{1} : Byte{0}};
    }
    if (message.opcode == cec::active_source) {
        const bool is_gateway = cec::route_in(message) == gateway_socket;
        return Bytes{message.opcode,
                     is_gateway ? cec_own_input : low_byte(message.operands[0] / 16U)};
    }
    return message.opcode == cec::key_pressed
               ? std::optional{Bytes{message.opcode, message.operands[0]}}
               : std::nullopt;
}

Bytes carry_out(SimulatedDisplay& display, const cec::Message& message, ByteView write, Byte tag,
                TimePoint now) {
    const auto id = display.find_write(&cec_message, write);
    const auto written =
        id ? display.write(*id, write.subspan(1), now) : std::unexpected(Denial::unknown);
    if (written) {
        return from_adapter(Record::Kind::done, {}, tag);
    }
    // A broadcast cannot be refused, so the television says which input it stays on.
    if (message.receiver == cec::everyone) {
        return concatenate(notify_by_cec(display, display.model().lead_read),
                           from_adapter(Record::Kind::done, {}, tag));
    }
    return from_adapter(Record::Kind::done, abort_for(message.opcode, written.error()), tag);
}

}  // namespace

std::optional<Served> respond_to_cec(FrameStream& stream, std::span<SimulatedDisplay> displays,
                                     TimePoint now) {
    auto record = stream.next(hdmi::parse);
    // The television has no use for a key's release, a copy or an answer.
    while (record && (record->tag == 0 || record->kind != Record::Kind::transmit)) {
        record = stream.next(hdmi::parse);
    }
    if (!record) {
        return std::nullopt;
    }
    SimulatedDisplay& display = displays.front();
    const auto message = cec::decode(record->data);
    const auto write = message ? write_in(*message) : std::nullopt;
    Served served{.address = display.address, .request = hdmi::encode(*record), .is_read = !write};
    const bool is_for_another =
        message && message->receiver != cec::television && message->receiver != cec::everyone;
    if (!record->data.empty() && (is_for_another || !display.hears(display.address, now))) {
        served.reply = from_adapter(Record::Kind::unacknowledged, {}, record->tag);
    } else if (write) {
        served.reply = carry_out(display, *message, *write, record->tag, now);
    } else {
        served.reply = from_adapter(Record::Kind::done,
                                    message ? report_for(display, message->opcode, now) : Bytes{},
                                    record->tag);
    }
    return served;
}

Bytes notify_by_cec(const SimulatedDisplay& display, ReadId read) {
    const Bytes& data = display.data_of(read);
    if (display.model().reads[read].location.code != Bytes{cec::give_power_status} ||
        data.size() < 2) {
        return {};
    }
    if (static_cast<cec::Power>(data[0]) == cec::Power::standby) {
        return from_adapter(Record::Kind::heard,
                            from_television(cec::go_to_standby, {}, cec::everyone));
    }
    const Bytes route =
        to_big_endian(data[1] == cec_own_input ? gateway_socket : data[1] * 0x1000U, 2);
    return from_adapter(
        Record::Kind::heard,
        from_television(cec::routing_change, concatenate(Bytes{0, 0}, route), cec::everyone));
}

}  // namespace d2m
