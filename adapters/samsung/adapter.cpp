#include "adapters/samsung/samsung.hpp"

namespace d2m {
namespace {

constexpr std::size_t response_size_without_data = 7;
constexpr std::size_t longest_usual_text = 64;

Reply refusal_in(const mdc::Response& response) {
    return refuse(Refusal::Kind::not_now,
                  "it does not support this, or not in its present state (MDC error " +
                      to_hex(response.data) + ")");
}

std::optional<Reply> match_mdc(const Request& request, const mdc::Response& response) {
    if (request.is_raw) {
        return response.is_acknowledged ? concatenate(Bytes{response.code}, response.data)
                                        : refusal_in(response);
    }
    const ByteView code = request.location.code;
    if (response.code != code.front()) {
        return std::nullopt;
    }
    if (!response.is_acknowledged) {
        return refusal_in(response);
    }
    // The value in the answer to a write is not compared. It may be another code for the same
    // input, and the read-back shows what the display has really taken.
    if (!request.is_read) {
        return Bytes{};
    }
    const ByteView subcommand = code.subspan(1);
    return starts_with(response.data, subcommand)
               ? std::optional<Reply>{to_bytes(ByteView{response.data}.subspan(subcommand.size()))}
               : std::nullopt;
}

class MdcAdapter final : public Adapter {
    void frame(Request& request) const override {
        const Location& location = request.location;
        const ByteView subcommand = ByteView{location.code}.subspan(1);
        request.frame = mdc::encode_command(
            {request.address, location.code[0], concatenate(subcommand, request.data)});
        const bool is_text = request.is_read && location.size == 0;
        request.reply_size =
            response_size_without_data + subcommand.size() +
            (is_text ? longest_usual_text : location.size + location.suffix.size());
        // The answers to a read and to any write of one code look alike.
        request.reply_class = 1U + location.code[0];
        request.has_weak_check = true;
    }

    std::expected<void, std::string> frame_raw(Request& request) const override {
        const ByteView body = request.data;
        if (body.empty() || body.size() > mdc::most_data_bytes + 1) {
            return std::unexpected("a command and its data, such as 00 to read the status");
        }
        request.frame = mdc::encode_command({request.address, body[0], to_bytes(body.subspan(1))});
        return {};
    }

    std::optional<Reply> take_reply(const Request& request, FrameStream& stream,
                                    Strays& strays) const override {
        return take_matching(request, stream, strays, mdc::parse_response, match_mdc);
    }
};

}  // namespace

const Adapter& mdc_adapter() {
    static const MdcAdapter adapter;
    return adapter;
}

}  // namespace d2m
