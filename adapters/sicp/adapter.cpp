#include <array>
#include <utility>

#include <fmt/core.h>

#include "adapters/sicp/sicp.hpp"
#include "protocols/sicp.hpp"

namespace d2m {
namespace {

Reply refuse_with(Refusal::Kind kind, std::string_view words, Byte status) {
    return refuse(kind, fmt::format("{} (SICP status {:02X})", words, status));
}

Reply meaning_of_status(Byte status) {
    using enum Refusal::Kind;
    switch (status) {
        case sicp::completed:
            return Bytes{};
        case sicp::above_limit:
            return refuse_with(lasting, "the value is above its limit", status);
        case sicp::below_limit:
            return refuse_with(lasting, "the value is below its limit", status);
        case sicp::parse_error:
            return refuse_with(
                try_again, "it does not accept this value, or the request arrived damaged", status);
        default:
            return refuse_with(not_now, "it does not know this command, or cannot carry it out now",
                               status);
    }
}

Reply meaning_of_sized_status(Byte status) {
    using enum Refusal::Kind;
    switch (status) {
        case sized_sicp::acknowledged:
            return Bytes{};
        case sized_sicp::unknown_command:
            return refuse_with(lasting, "it does not know this command", status);
        default:
            return refuse_with(not_now, "it does not accept this value, or not now, as in standby",
                               status);
    }
}

class SicpAdapter final : public Adapter {
public:
    explicit SicpAdapter(SicpDialect dialect) : sized_(sized_dialect(dialect)) {}

private:
    [[nodiscard]] Bytes encode_request(const sicp::Frame& frame) const {
        return sized_ ? sized_sicp::encode(frame, *sized_) : sicp::encode_request(frame);
    }

    [[nodiscard]] Parsed<sicp::Frame> parse_reply(const Request& request, ByteView bytes) const {
        if (!sized_) {
            return sicp::parse_reply(bytes);
        }
        return request.is_raw ? sized_sicp::parse(bytes, *sized_)
                              : sized_sicp::parse_reply(bytes, *sized_, request.address,
                                                        request.location.code[0]);
    }

    [[nodiscard]] std::optional<Reply> match_reply(const Request& request,
                                                   const sicp::Frame& reply) const {
        if (reply.code == sicp::status_code && !reply.data.empty()) {
            Reply status = (sized_ ? meaning_of_sized_status : meaning_of_status)(reply.data[0]);
            // Some displays acknowledge a Get before they report.
            return status && request.is_read && !request.is_raw ? std::nullopt
                                                                : std::optional{std::move(status)};
        }
        if (request.is_raw) {
            return concatenate(Bytes{reply.code}, reply.data);
        }
        // A frame without data may be an echo of the request, which looks the same in Philips's
        // dialect.
        if (request.is_read && reply.code == request.location.code[0] && !reply.data.empty()) {
            return reply.data;
        }
        return std::nullopt;
    }

    void frame(Request& request) const override {
        const Location& location = request.location;
        Bytes data = concatenate(ByteView{location.code}.subspan(1), request.data);
        if (!request.is_read) {
            append(data, location.suffix);
        }
        request.frame = encode_request({request.address, location.code[0], data});
        const std::size_t report_size =
            location.size == 0 ? sicp::most_data_bytes : location.size + location.suffix.size();
        request.reply_size = 8 + (request.is_read ? report_size : 1);
        // Every Set gets the same acknowledgement, and a report does not repeat a Get's argument.
        request.reply_class = request.is_read ? 2U + location.code[0] : 1U;
        request.has_weak_check = true;
    }

    std::expected<void, std::string> frame_raw(Request& request) const override {
        const ByteView body = request.data;
        if (body.empty() || body.size() > sicp::most_data_bytes + 1) {
            return std::unexpected("a command and its data, such as 19 to read the power");
        }
        request.frame = encode_request({request.address, body[0], to_bytes(body.subspan(1))});
        return {};
    }

    std::optional<Reply> take_reply(const Request& request, FrameStream& stream,
                                    Strays& strays) const override {
        return take_matching(
            request, stream, strays, [&](ByteView bytes) { return parse_reply(request, bytes); },
            [&](const Request& sent, const sicp::Frame& reply) {
                return match_reply(sent, reply);
            });
    }

    std::optional<sized_sicp::Group> sized_;
};

}  // namespace

const Adapter& sicp_adapter(SicpDialect dialect) {
    static const std::array<SicpAdapter, 3> adapters{SicpAdapter{SicpDialect::marked},
                                                     SicpAdapter{SicpDialect::sized},
                                                     SicpAdapter{SicpDialect::sized_without_group}};
    return adapters.at(std::to_underlying(dialect));
}

}  // namespace d2m
