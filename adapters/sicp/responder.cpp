#include <algorithm>

#include "adapters/sicp/sicp.hpp"

namespace d2m {
namespace {

Byte status_for(const std::expected<void, Denial>& outcome, bool is_sized) {
    if (outcome) {
        return is_sized ? sized_sicp::acknowledged : sicp::completed;
    }
    if (is_sized) {
        return outcome.error() == Denial::unknown ? sized_sicp::unknown_command
                                                  : sized_sicp::not_available;
    }
    return outcome.error() == Denial::bad_value ? sicp::parse_error : sicp::cancelled;
}

sicp::Frame answer_sicp(SimulatedDisplay& display, ByteView body, bool is_sized, TimePoint now) {
    std::expected<void, Denial> outcome = std::unexpected(Denial::unknown);
    if (const auto read = display.find_read(&sicp_command, body)) {
        const auto data = display.read(*read, now);
        if (data) {
            return {display.address, body[0], *data};
        }
        outcome = std::unexpected(data.error());
    } else if (const auto write = display.find_write(&sicp_command, body)) {
        outcome = display.write(
            *write, body.subspan(display.model().writes[*write].location.code.size()), now);
    }
    return {display.address, sicp::status_code, {status_for(outcome, is_sized)}};
}

}  // namespace

std::optional<Served> respond_in(SicpDialect dialect, FrameStream& stream,
                                 std::span<SimulatedDisplay> displays, TimePoint now) {
    const auto sized = sized_dialect(dialect);
    const auto request = stream.next([&](ByteView bytes) {
        return sized ? sized_sicp::parse(bytes, *sized) : sicp::parse_request(bytes);
    });
    if (!request) {
        return std::nullopt;
    }
    const Bytes body = concatenate(Bytes{request->code}, request->data);
    const bool is_read = std::ranges::none_of(displays, [&](const SimulatedDisplay& display) {
        return display.find_write(&sicp_command, body).has_value();
    });
    const Bytes heard =
        sized ? sized_sicp::encode(*request, *sized) : sicp::encode_request(*request);
    return serve({request->address, heard, is_read}, sicp_adapter(dialect), displays, now,
                 [&](SimulatedDisplay& display) {
                     const sicp::Frame reply = answer_sicp(display, body, sized.has_value(), now);
                     return sized ? sized_sicp::encode(reply, *sized) : sicp::encode_reply(reply);
                 });
}

}  // namespace d2m
