#include <algorithm>

#include "adapters/nec/nec.hpp"
#include "protocols/nec.hpp"
#include "protocols/nec_optional.hpp"

namespace d2m {
namespace {

std::expected<Bytes, Denial> read_from(const SimulatedDisplay& display, const Space* space,
                                       ByteView code, TimePoint now) {
    const auto read = display.find_read(space, code);
    return read ? display.read(*read, now) : std::unexpected(Denial::unknown);
}

Byte write_to(SimulatedDisplay& display, const Space* space, ByteView message, TimePoint now) {
    const auto write = display.find_write(space, message);
    const bool done =
        write &&
        display.write(*write, message.subspan(display.model().writes[*write].location.code.size()),
                      now);
    return done ? nec::no_error : nec::unsupported;
}

/// The "max value" of a parameter's reply.
Bytes highest_code(const SimulatedDisplay& display, ByteView code) {
    const auto read = display.find_read(&nec_parameter, code);
    if (!read) {
        return to_big_endian(1, 2);
    }
    const Encoding& encoding =
        display.model().attributes[display.model().reads[*read].attributes.front()].encoding;
    Bytes highest = to_big_endian(encoding.options.empty() ? 0xFFFF : 0, 2);
    if (encoding.range) {
        encode(encoding, encoding.range->highest, highest);
    }
    for (const Option& option : encoding.options) {
        highest = std::max(highest, to_big_endian(std::ranges::max(option.codes), 2));
    }
    return highest;
}

Bytes parameter_reply(const SimulatedDisplay& display, Byte result, ByteView code, ByteView value) {
    Bytes message = concatenate(Bytes{result}, code);
    message.push_back(0);
    append(message, highest_code(display, code));
    return concatenate(message, value);
}

bool reads_text(const nec::Frame& request) {
    return request.type == nec::Type::command && request.message.size() == 2 &&
           request.message[0] == nec::read_text;
}

/// The reply's message; nothing for a request that makes no sense.
std::optional<Bytes> answer(SimulatedDisplay& display, const nec::Frame& request, TimePoint now) {
    const ByteView message = request.message;
    const auto result = [](const auto& data) { return data ? nec::no_error : nec::unsupported; };
    if (request.type == nec::Type::get && message.size() == 2) {
        const auto data = read_from(display, &nec_parameter, message, now);
        return parameter_reply(display, result(data), message, data.value_or(Bytes(2)));
    }
    if (request.type == nec::Type::set && message.size() == 4) {
        return parameter_reply(display,
                               display.select(message)
                                   ? nec::no_error
                                   : write_to(display, &nec_parameter, message, now),
                               message.first(2), message.last(2));
    }
    if (request.type != nec::Type::command) {
        return std::nullopt;
    }
    if (std::ranges::equal(message, nec::power_status)) {
        const auto data = read_from(display, &nec_command, message, now);
        return concatenate(Bytes{0x02, result(data), message[1], 0x00, 0x00, 0x04},
                           data.value_or(Bytes(2)));
    }
    if (reads_text(request)) {
        const auto text = read_from(display, &nec_command, message, now);
        return text ? std::optional{concatenate(Bytes{nec::text_reply, message[1]}, *text)}
                    : std::nullopt;
    }
    if (!display.find_write(&nec_command, message)) {
        return std::nullopt;
    }
    return concatenate(Bytes{write_to(display, &nec_command, message, now)}, message);
}

}  // namespace

std::optional<Served> respond_to_nec(FrameStream& stream, std::span<SimulatedDisplay> displays,
                                     TimePoint now) {
    const auto request = stream.next(nec::parse_request);
    if (!request) {
        return std::nullopt;
    }
    const bool is_read = request->type == nec::Type::get || reads_text(*request) ||
                         std::ranges::equal(request->message, nec::power_status);
    const bool reply_is_due = !std::ranges::equal(request->message, nec::save_settings);
    return serve(
        {request->address, nec::encode(*request), is_read, reply_is_due}, nec_adapter(), displays,
        now, [&](SimulatedDisplay& display) {
            const auto message = answer(display, *request, now);
            return nec::encode(
                message
                    ? nec::Frame{display.address, nec::reply_type(request->type), *message}
                    : nec::Frame{display.address, nec::Type::command_reply, {nec::null_message}});
        });
}

/// The optional set has no way to refuse, so a display that will not answer stays silent.
std::optional<Served> respond_to_nec_optional(FrameStream& stream,
                                              std::span<SimulatedDisplay> displays, TimePoint now) {
    const auto request = stream.next(nec_optional::parse_request);
    if (!request) {
        return std::nullopt;
    }
    Served served{.request = nec_optional::encode_request(*request),
                  .is_read = !request->value,
                  .reply_is_due = !request->value};
    for (SimulatedDisplay& display : displays) {
        if (!display.hears(display.address, now)) {
            continue;
        }
        if (request->value) {
            write_to(display, &nec_optional_set, Bytes{request->parameter, *request->value}, now);
        } else if (const auto data =
                       read_from(display, &nec_optional_set, Bytes{request->parameter}, now)) {
            served.reply = nec_optional::encode_reply({data->front()});
        }
    }
    return served;
}

}  // namespace d2m
