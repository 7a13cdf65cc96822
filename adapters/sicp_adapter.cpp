#include <fmt/core.h>

#include "adapters/adapter.hpp"
#include "protocols/sicp.hpp"

namespace d2m {
namespace {

Reply refusal_for_status(Byte status) {
    using enum Refusal::Kind;
    const auto because = [&](std::string_view words) {
        return fmt::format("{} (SICP status {:02X})", words, status);
    };
    switch (status) {
        case sicp::above_limit:
            return refuse(lasting, because("the value is above its limit"));
        case sicp::below_limit:
            return refuse(lasting, because("the value is below its limit"));
        case sicp::parse_error:
            return refuse(try_again,
                          because("it does not accept this value, or the request arrived damaged"));
        default:
            return refuse(not_now,
                          because("it does not know this command, or cannot carry it out now"));
    }
}

std::optional<Reply> match(const Request& request, const sicp::Frame& reply) {
    if (reply.code == sicp::status_code && !reply.data.empty()) {
        if (reply.data[0] != sicp::completed) {
            return refusal_for_status(reply.data[0]);
        }
        // Some displays acknowledge a Get before they report.
        return request.is_read && !request.is_raw ? std::nullopt : std::optional<Reply>{Bytes{}};
    }
    if (request.is_raw) {
        return concatenate(Bytes{reply.code}, reply.data);
    }
    if (request.is_read && reply.code == request.location.code[0]) {
        return reply.data;
    }
    return std::nullopt;
}

class SicpAdapter final : public Adapter {
    void frame(Request& request) const override {
        const Location& location = request.location;
        Bytes data = concatenate(ByteView{location.code}.subspan(1), request.data);
        if (!request.is_read) {
            append(data, location.suffix);
        }
        request.frame = sicp::encode_request({request.address, location.code[0], data});
        const std::size_t report_size =
            location.size == 0 ? sicp::most_data_bytes : location.size + location.suffix.size();
        request.reply_size = 8 + (request.is_read ? report_size : 1);
        // Every Set gets the same acknowledgement, and a report does not repeat a Get's argument.
        request.reply_class = request.is_read ? 2U + location.code[0] : 1U;
    }

    std::expected<void, std::string> frame_raw(Request& request) const override {
        const ByteView body = request.data;
        if (body.empty() || body.size() > sicp::most_data_bytes + 1) {
            return std::unexpected("a command and its data, such as 19 to read the power");
        }
        request.frame = sicp::encode_request({request.address, body[0], to_bytes(body.subspan(1))});
        return {};
    }

    std::optional<Reply> take_reply(const Request& request, FrameStream& stream,
                                    std::size_t& strays) const override {
        return take_matching(request, stream, strays, sicp::parse_reply, match);
    }
};

}  // namespace

const Adapter& sicp_adapter() {
    static const SicpAdapter adapter;
    return adapter;
}

}  // namespace d2m
