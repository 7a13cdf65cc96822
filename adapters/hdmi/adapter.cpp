#include <fmt/core.h>

#include "adapters/hdmi/conversation.hpp"
#include "adapters/hdmi/hdmi.hpp"

namespace d2m {
namespace {

/// For all the messages and tries of one request. A write may have to fetch the capabilities first.
constexpr Duration longest_read = 4s;
constexpr Duration longest_write = 10s;

class HdmiAdapter final : public Adapter {
    void frame(Request& request) const override {
        using enum HdmiRequest::Kind;
        const auto* quirks = dynamic_cast<const Quirks*>(request.location.detail.get());
        const Bytes& data = request.is_read && quirks != nullptr ? quirks->bytes : request.data;
        request.frame =
            encode_hdmi_request({request.is_read ? read : write, request.location.code, data});
        request.timeout = request.is_read ? longest_read : longest_write;
        request.is_delegated = true;
    }

    std::expected<void, std::string> frame_raw(Request& request) const override {
        if (request.data.empty() || request.data.size() > cec::longest_message) {
            return std::unexpected(
                "up to 16 bytes: a whole message for CEC, such as 40 8F, or the data of one for "
                "DDC/CI, such as 01 10");
        }
        request.frame = encode_hdmi_request({.kind = HdmiRequest::Kind::raw, .data = request.data});
        request.timeout = longest_read;
        request.is_delegated = true;
        return {};
    }

    std::optional<Reply> take_reply(const Request& /*request*/, FrameStream& stream,
                                    Strays& /*strays*/) const override {
        return stream.next(parse_hdmi_reply);
    }

    /// The ports log what really goes over the cable.
    [[nodiscard]] std::string show(ByteView frame) const override {
        if (!frame.empty() && frame[0] >= std::to_underlying(HdmiRequest::Kind::read) &&
            frame[0] <= std::to_underlying(HdmiRequest::Kind::raw) && frame.size() >= 2) {
            return to_hex(frame.subspan(2));
        }
        const auto reply = frame.empty() ? invalid_frame : parse_hdmi_reply(frame);
        if (!reply || reply->size != frame.size()) {
            return to_hex(frame);
        }
        return reply->frame && !reply->frame->empty() ? to_hex(*reply->frame) : "no data";
    }
};

}  // namespace

const Adapter& hdmi_adapter() {
    static const HdmiAdapter adapter;
    return adapter;
}

}  // namespace d2m
