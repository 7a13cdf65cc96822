#include "adapters/hdmi/conversation.hpp"

#include "support/text.hpp"

namespace d2m {
namespace {

/// A refusal's kind is added to the second.
constexpr Byte marker_of_data = 0xD0;
constexpr Byte marker_of_refusal = 0xD1;

}  // namespace

Bytes encode_hdmi_request(const HdmiRequest& request) {
    return concatenate(Bytes{std::to_underlying(request.kind), low_byte(request.code.size())},
                       concatenate(request.code, request.data));
}

HdmiRequest decode_hdmi_request(ByteView frame) {
    return {static_cast<HdmiRequest::Kind>(frame[0]), to_bytes(frame.subspan(2, frame[1])),
            to_bytes(frame.subspan(2U + frame[1]))};
}

Bytes encode_hdmi_reply(const Reply& reply) {
    const Bytes data = reply ? *reply : bytes_of(reply.error().reason);
    const Byte marker =
        reply ? marker_of_data
              : low_byte(marker_of_refusal + std::size_t{std::to_underlying(reply.error().kind)});
    return concatenate(Bytes{marker, low_byte(data.size())}, data);
}

Parsed<Reply> parse_hdmi_reply(ByteView bytes) {
    if (bytes[0] < marker_of_data ||
        bytes[0] > marker_of_refusal + std::to_underlying(Refusal::Kind::unclear)) {
        return invalid_frame;
    }
    if (bytes.size() < 2 || bytes.size() < 2U + bytes[1]) {
        return std::unexpected(NoFrame::begun);
    }
    const ByteView data = bytes.subspan(2, bytes[1]);
    if (bytes[0] == marker_of_data) {
        return Found<Reply>{to_bytes(data), 2 + data.size()};
    }
    return Found<Reply>{
        refuse(static_cast<Refusal::Kind>(bytes[0] - marker_of_refusal), text_of(data)),
        2 + data.size()};
}

std::string Conversation::wrap(std::string_view frame) {
    give_up();
    cause_.reset();
    request_ = decode_hdmi_request(bytes_of(frame));
    begin();
    return std::exchange(passed_, {}).down;
}

Layer::Passed Conversation::receive(std::string_view bytes) {
    input_.feed(bytes_of(bytes));
    for (bool has_more = true; has_more;) {
        const std::size_t noise = input_.noise_bytes();
        const auto record = input_.next(hdmi::parse);
        if (input_.noise_bytes() != noise) {
            forget();
        }
        has_more = record.has_value();
        if (record) {
            take(*record);
        }
    }
    return std::exchange(passed_, {});
}

void Conversation::take(const hdmi::Record& record) {
    observe(record);
    if (!next_ || record.tag != tag_) {
        return;
    }
    const Next next = std::exchange(next_, nullptr);
    if (record.kind == hdmi::Record::Kind::failed) {
        fail(printable(text_of(record.data)).substr(0, hdmi::most_data_bytes));
    } else {
        next(record);
    }
}

void Conversation::give_up() {
    if (next_) {
        next_ = nullptr;
        forget();
    }
}

std::optional<std::string> Conversation::explain_stop(std::string_view /*how*/) const {
    return cause_;
}

void Conversation::ask(hdmi::Record record, Next next) {
    tag_ = low_byte((tag_ % 0xFFU) + 1);
    record.tag = tag_;
    next_ = std::move(next);
    tell(record);
}

void Conversation::tell(const hdmi::Record& record) {
    passed_.down += text_of(hdmi::encode(record));
}

void Conversation::reply(const Reply& reply) {
    passed_.up += text_of(encode_hdmi_reply(reply));
}

void Conversation::fail(std::string cause) {
    cause_ = std::move(cause);
    forget();
    reply(refuse(Refusal::Kind::unreached, ""));
}

}  // namespace d2m
