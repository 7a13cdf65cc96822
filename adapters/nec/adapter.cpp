#include <algorithm>

#include "adapters/nec/nec.hpp"
#include "protocols/nec.hpp"
#include "protocols/nec_optional.hpp"

namespace d2m {
namespace {

constexpr std::size_t parameter_reply_bytes = 8;
constexpr std::size_t usual_text_bytes = 32;
constexpr std::size_t value_at = 6;
constexpr Byte momentary_kind = 0x01;

nec::Frame nec_frame_for(const Request& request) {
    nec::Type type = nec::Type::command;
    if (request.location.space == &nec_parameter) {
        type = request.is_read ? nec::Type::get : nec::Type::set;
    }
    return {request.address, type, concatenate(request.location.code, request.data)};
}

Reply outcome(Byte result, ByteView data = {}) {
    if (result == nec::no_error) {
        return to_bytes(data);
    }
    return refuse(Refusal::Kind::not_now, "it does not support this, or not in its present state");
}

std::optional<Reply> match_parameter(const Request& request, ByteView message) {
    if (message.size() < parameter_reply_bytes ||
        !starts_with(message.subspan(1), request.location.code)) {
        return std::nullopt;
    }
    const ByteView value = message.subspan(value_at, 2);
    if (request.is_read) {
        return outcome(message[0], value);
    }
    // The echo of another value acknowledges an earlier write.
    const bool echoed = std::ranges::equal(value, request.data) || message[3] == momentary_kind;
    return echoed || message[0] != nec::no_error ? std::optional{outcome(message[0])}
                                                 : std::nullopt;
}

std::optional<Reply> match_power_status(ByteView message) {
    if (message.size() < parameter_reply_bytes || message[2] != nec::power_status[1]) {
        return std::nullopt;
    }
    return outcome(message[1], message.subspan(value_at, 2));
}

bool reads_text(const Request& request) {
    return request.is_read && request.location.space == &nec_command &&
           request.location.code[0] == nec::read_text;
}

std::optional<Reply> match_text(const Request& request, ByteView message) {
    if (!starts_with(message, Bytes{nec::text_reply, request.location.code[1]})) {
        return std::nullopt;
    }
    return to_bytes(message.subspan(2));
}

std::optional<Reply> match_command(const Request& request, ByteView message) {
    if (message.empty() || !starts_with(message.subspan(1), request.location.code)) {
        return std::nullopt;
    }
    const bool echoed =
        starts_with(message.subspan(1 + request.location.code.size()), request.data);
    return echoed || message[0] != nec::no_error ? std::optional{outcome(message[0])}
                                                 : std::nullopt;
}

std::optional<Reply> match_nec(const Request& request, const nec::Frame& reply) {
    if (reply.type == nec::Type::command_reply && reply.message == Bytes{nec::null_message}) {
        return refuse(Refusal::Kind::try_again, "it is busy, or did not understand the request");
    }
    if (request.is_raw) {
        return reply.message;
    }
    if (reply.type != nec::reply_type(nec_frame_for(request).type)) {
        return std::nullopt;
    }
    if (request.location.space == &nec_parameter) {
        return match_parameter(request, reply.message);
    }
    if (reads_text(request)) {
        return match_text(request, reply.message);
    }
    return request.is_read ? match_power_status(reply.message)
                           : match_command(request, reply.message);
}

void frame_optional(Request& request) {
    const auto value = request.is_read ? std::nullopt : std::optional{request.data[0]};
    request.frame = nec_optional::encode_request({request.location.code[0], value});
    request.answer = request.is_read ? Answer::due : Answer::none;
    request.resembles_noise = request.is_read;
    request.reply_size = request.is_read ? nec_optional::reply_size : 0;
    request.reply_class = request.is_read ? 1 : 0;
}

class NecAdapter final : public Adapter {
    void frame(Request& request) const override {
        if (request.location.space == &nec_optional_set) {
            frame_optional(request);
            return;
        }
        request.frame = nec::encode(nec_frame_for(request));
        request.reply_size =
            nec::frame_size(reads_text(request) ? usual_text_bytes : parameter_reply_bytes);
        if (std::ranges::equal(request.location.code, nec::save_settings)) {
            request.answer = Answer::optional;
        }
    }

    /// The first byte is the message type, or the first of a whole request of the optional set.
    std::expected<void, std::string> frame_raw(Request& request) const override {
        const ByteView body = request.data;
        if (const auto optional = nec_optional::parse_request(body);
            optional && optional->size == body.size()) {
            const auto [parameter, value] = optional->frame;
            request.location = {&nec_optional_set, {parameter}};
            request.is_read = !value;
            request.data = {value.value_or(0)};
            frame_optional(request);
            return {};
        }
        const auto type = static_cast<nec::Type>(body.empty() ? 0 : body[0]);
        if (body.size() < 2 || body.size() > nec::most_message_bytes + 1 ||
            (type != nec::Type::command && type != nec::Type::get && type != nec::Type::set)) {
            return std::unexpected(
                "the type A, C or E and a message, such as C 0010 to read the brightness; or all "
                "of a request of the optional set, such as F4 89 00 FE 37");
        }
        request.frame = nec::encode({request.address, type, to_bytes(body.subspan(1))});
        return {};
    }

    std::optional<Reply> take_reply(const Request& request, FrameStream& stream,
                                    Strays& strays) const override {
        if (request.location.space != &nec_optional_set) {
            return take_matching(request, stream, strays, nec::parse_reply, match_nec);
        }
        const auto reply = stream.next(nec_optional::parse_reply);
        return reply ? std::optional<Reply>{Bytes{reply->value}} : std::nullopt;
    }
};

}  // namespace

const Adapter& nec_adapter() {
    static const NecAdapter adapter;
    return adapter;
}

}  // namespace d2m
