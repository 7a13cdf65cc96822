#include <map>
#include <utility>

#include <fmt/core.h>

#include "gateway/link/server_layers.hpp"
#include "protocols/telnet.hpp"

namespace d2m {
namespace {

class TelnetLayer final : public Layer {
public:
    explicit TelnetLayer(const LineFormat& format) : format_(format) {}

private:
    using enum telnet::Verb;
    enum class Agreement : std::uint8_t { asked, yes, no };
    /// WILL for what this end does, or DO for what the server does, and the option.
    using Wish = std::pair<telnet::Verb, Byte>;

    std::string greeting() override {
        Bytes bytes;
        for (const auto& [wish, agreement] : wishes_) {
            append(bytes, telnet::encode({wish.first, wish.second}));
        }
        return text_of(bytes);
    }

    [[nodiscard]] bool is_negotiating() const override {
        return !is_confirmed_ && wishes_.at({will, telnet::com_port}) != Agreement::no;
    }

    [[nodiscard]] std::optional<std::string> explain_stop(std::string_view /*how*/) const override {
        if (baud_.value_or(format_.baud) == format_.baud) {
            return std::nullopt;
        }
        return fmt::format(
            "The serial server runs its port at {} baud, although it was "
            "asked for {}; allow it to take the speed over RFC 2217, or "
            "set the display's speed in its own settings",
            *baud_, format_.baud);
    }

    std::string wrap(std::string_view frame) override {
        return text_of(telnet::escape(bytes_of(frame)));
    }

    Passed receive(std::string_view bytes) override {
        const telnet::Decoded decoded = decoder_.feed(bytes_of(bytes));
        Passed passed{.up = text_of(decoded.data)};
        for (const telnet::Negotiation negotiation : decoded.negotiations) {
            passed.down += text_of(answer(negotiation));
        }
        for (const Bytes& subnegotiation : decoded.subnegotiations) {
            is_confirmed_ = is_confirmed_ || telnet::confirms_line_format(subnegotiation);
            if (const auto baud = telnet::baud_in(subnegotiation)) {
                baud_ = baud;
            }
        }
        return passed;
    }

    /// Only a change is answered, so that two polite ends cannot thank each other for ever.
    Bytes answer(telnet::Negotiation heard) {
        const bool is_about_us = heard.verb == please || heard.verb == dont;
        const bool is_yes = heard.verb == please || heard.verb == will;
        const telnet::Negotiation yes{is_about_us ? will : please, heard.option};
        const telnet::Negotiation no{is_about_us ? wont : dont, heard.option};
        const auto wish = wishes_.find({yes.verb, yes.option});
        if (wish == wishes_.end()) {
            return is_yes ? telnet::encode(no) : Bytes{};
        }
        const Agreement before =
            std::exchange(wish->second, is_yes ? Agreement::yes : Agreement::no);
        if (before == wish->second) {
            return {};
        }
        Bytes bytes = before == Agreement::asked ? Bytes{} : telnet::encode(is_yes ? yes : no);
        if (heard == telnet::Negotiation{please, telnet::com_port}) {
            append(bytes, telnet::encode_line_format(format_));
        }
        return bytes;
    }

    LineFormat format_;
    telnet::Decoder decoder_;
    std::map<Wish, Agreement> wishes_{{{will, telnet::binary}, Agreement::asked},
                                      {{please, telnet::binary}, Agreement::asked},
                                      {{will, telnet::suppress_go_ahead}, Agreement::asked},
                                      {{please, telnet::suppress_go_ahead}, Agreement::asked},
                                      {{will, telnet::com_port}, Agreement::asked},
                                      {{please, telnet::com_port}, Agreement::asked}};
    bool is_confirmed_ = false;
    std::optional<int> baud_;
};

}  // namespace

std::unique_ptr<Layer> make_telnet_layer(const LineFormat& format) {
    return std::make_unique<TelnetLayer>(format);
}

}  // namespace d2m
