#include <fmt/core.h>

#include "adapters/modbus/modbus.hpp"
#include "protocols/modbus_rtu.hpp"

namespace d2m {
namespace {

modbus::Frame modbus_frame_for(const Request& request) {
    const std::size_t first = from_big_endian(request.location.code);
    return request.is_read ? modbus::read_request(request.address, first, request.location.size / 2)
                           : modbus::write_request(request.address, first, request.data);
}

Reply refusal_for_exception(Byte exception) {
    using enum Refusal::Kind;
    const auto because = [&](std::string_view words) {
        return fmt::format("{} (Modbus exception {:02X})", words, exception);
    };
    switch (exception) {
        case modbus::illegal_function:
            return refuse(lasting, because("it does not support this function"));
        case modbus::illegal_address:
            return refuse(lasting, because("it has no such register"));
        case modbus::illegal_value:
            return refuse(lasting, because("it does not accept this value"));
        case modbus::device_busy:
            return refuse(try_again, because("it is busy"));
        case modbus::no_path_to_device:
        case modbus::no_reply_from_device:
            return refuse(unreached, because("the converter gets no answer from it"));
        default:
            return refuse(not_now, because("it failed to carry out the request"));
    }
}

std::optional<Reply> match_modbus(const Request& request, const modbus::Frame& reply) {
    if (request.is_raw) {
        return reply.function > modbus::exception_flag
                   ? refusal_for_exception(reply.data[0])
                   : concatenate(Bytes{reply.function}, reply.data);
    }
    const modbus::Frame sent = modbus_frame_for(request);
    if (reply.function == (sent.function | modbus::exception_flag)) {
        return refusal_for_exception(reply.data[0]);
    }
    if (reply.function != sent.function) {
        return std::nullopt;
    }
    if (request.is_read && reply.data[0] == request.location.size) {
        return to_bytes(ByteView{reply.data}.subspan(1));
    }
    if (!request.is_read && starts_with(sent.data, reply.data)) {
        return Bytes{};
    }
    return std::nullopt;
}

class ModbusAdapter final : public Adapter {
    void frame(Request& request) const override {
        request.frame = modbus::encode(modbus_frame_for(request));
        request.reply_size = request.is_read ? 5 + request.location.size : 8;
        // The reply to a read gives the number of registers, but not which they are.
        request.reply_class = request.is_read ? request.location.size : 0;
        request.reply_is_like_echo = !request.is_read;
    }

    [[nodiscard]] Duration least_gap(const LineFormat& format) const override {
        return modbus::silence_between_frames(format);
    }

    std::expected<void, std::string> frame_raw(Request& request) const override {
        const ByteView body = request.data;
        if (body.empty() || body.size() > modbus::most_data_bytes + 1) {
            return std::unexpected(
                "a function and its data, such as 03 0001 0001 to read register 1");
        }
        request.frame = modbus::encode({request.address, body[0], to_bytes(body.subspan(1))});
        const auto as_reply = modbus::parse_reply(request.frame);
        request.reply_is_like_echo = as_reply && as_reply->size == request.frame.size();
        return {};
    }

    std::optional<Reply> take_reply(const Request& request, FrameStream& stream,
                                    Strays& strays) const override {
        return take_matching(request, stream, strays, modbus::parse_reply, match_modbus);
    }
};

}  // namespace

const Adapter& modbus_adapter() {
    static const ModbusAdapter adapter;
    return adapter;
}

}  // namespace d2m
