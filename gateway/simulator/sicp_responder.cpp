#include "gateway/simulator/responder.hpp"
#include "protocols/sicp.hpp"

namespace d2m {
namespace {

sicp::Frame answer(SimulatedDisplay& display, const sicp::Frame& request, TimePoint now) {
    const auto status = [&](Byte code) {
        return sicp::Frame{display.address, sicp::status_code, {code}};
    };
    const Bytes body = concatenate(Bytes{request.code}, request.data);
    if (const auto read = display.find_read(Space::sicp_command, body)) {
        const auto data = display.read(*read, now);
        return data ? sicp::Frame{display.address, request.code, *data} : status(sicp::cancelled);
    }
    const auto write = display.find_write(Space::sicp_command, body);
    if (!write) {
        return status(sicp::cancelled);
    }
    const auto written = display.write(
        *write, ByteView{body}.subspan(display.model().writes[*write].location.code.size()), now);
    if (written) {
        return status(sicp::completed);
    }
    return status(written.error() == Denial::bad_value ? sicp::parse_error : sicp::cancelled);
}

}  // namespace

std::optional<Served> respond_to_sicp(FrameStream& stream, std::span<SimulatedDisplay> displays,
                                      TimePoint now) {
    const auto request = stream.next(sicp::parse_request);
    if (!request) {
        return std::nullopt;
    }
    const Bytes body = concatenate(Bytes{request->code}, request->data);
    const bool is_read = std::ranges::any_of(displays, [&](const SimulatedDisplay& display) {
        return display.find_read(Space::sicp_command, body).has_value();
    });
    return serve({request->address, sicp::encode_request(*request), is_read}, Protocol::sicp,
                 displays, now, [&](SimulatedDisplay& display) {
                     return sicp::encode_reply(answer(display, *request, now));
                 });
}

}  // namespace d2m
