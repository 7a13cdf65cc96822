#pragma once

#include <functional>

#include "adapters/adapter.hpp"
#include "protocols/hdmi_record.hpp"
#include "protocols/layer.hpp"

namespace d2m {

/// What a request's frame holds.
struct HdmiRequest {
    enum class Kind : std::uint8_t { read = 0xC0, write, raw };

    Kind kind = Kind::read;
    Bytes code;
    Bytes data;  ///< The value to write, a raw message, or the `Quirks` of a read.
};

Bytes encode_hdmi_request(const HdmiRequest& request);
HdmiRequest decode_hdmi_request(ByteView frame);
Bytes encode_hdmi_reply(const Reply& reply);
Parsed<Reply> parse_hdmi_reply(ByteView bytes);

/// Carries out one request at a time, by as many records as it takes. It replies only to the
/// present request and only once, so a late result never passes for another's.
class Conversation : public Layer {
public:
    std::string wrap(std::string_view frame) final;
    Passed receive(std::string_view bytes) final;
    void give_up() final;
    [[nodiscard]] std::optional<std::string> explain_stop(std::string_view how) const final;

protected:
    using Next = std::function<void(const hdmi::Record& result)>;

    /// It must lead to `reply` or `fail`, and only by way of `ask`.
    virtual void begin() = 0;
    /// Sees every record from the port, ahead of whoever has asked for it.
    virtual void observe(const hdmi::Record& /*record*/) {}
    /// Something may have been missed, or another display may be there by now.
    virtual void forget() = 0;

    [[nodiscard]] const HdmiRequest& request() const { return request_; }
    /// If the port itself fails, so does the request.
    void ask(hdmi::Record record, Next next);
    /// Sends a record whose result does not matter.
    void tell(const hdmi::Record& record);
    void reply(const Reply& reply);
    /// The display has not answered. The cause and the fix are a sentence without its full stop.
    void fail(std::string cause);
    void announce_news() { passed_.has_news = true; }

private:
    void take(const hdmi::Record& record);

    HdmiRequest request_;
    Next next_;
    Byte tag_ = 0;
    std::optional<std::string> cause_;
    FrameStream input_;
    Passed passed_;
};

/// For a write that has arrived. Only a read can tell whether the display has obeyed.
inline Reply arrived() {
    return refuse(Refusal::Kind::unclear, "");
}

}  // namespace d2m
