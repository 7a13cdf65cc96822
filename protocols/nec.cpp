#include "protocols/nec.hpp"

#include <string>

namespace d2m::nec {
namespace {

constexpr Byte soh = 0x01;
constexpr Byte stx = 0x02;
constexpr Byte etx = 0x03;
constexpr Byte carriage_return = 0x0D;
constexpr Byte reserved = '0';
constexpr Byte controller = '0';
constexpr Byte all_monitors = '*';
constexpr Byte monitor_base = 0x40;
constexpr std::size_t header_size = 7;

bool is_reply(Type type) {
    return type == Type::command_reply || type == Type::get_reply || type == Type::set_reply;
}

Bytes spell(ByteView bytes) {
    const std::string digits = to_hex(bytes, "");
    return {digits.begin(), digits.end()};
}

std::optional<Bytes> unspell(ByteView digits) {
    auto bytes = from_hex(std::string{digits.begin(), digits.end()});
    return bytes && bytes->size() * 2 == digits.size() ? bytes : std::nullopt;
}

Parsed<Frame> parse(ByteView bytes, bool reply) {
    if (!bytes.empty() && bytes[0] != soh) {
        return invalid_frame;
    }
    if (bytes.size() < header_size) {
        return incomplete_frame;
    }
    const Byte monitor = bytes[reply ? 3 : 2];
    const auto type = static_cast<Type>(bytes[4]);
    const auto length = unspell(bytes.subspan(5, 2));
    const bool addressed = bytes[reply ? 2 : 3] == controller &&
                           (monitor > monitor_base || (!reply && monitor == all_monitors));
    const bool typed = type >= Type::command && type <= Type::set_reply && is_reply(type) == reply;
    if (bytes[1] != reserved || !addressed || !typed || !length || length->front() < 2) {
        return invalid_frame;
    }

    const std::size_t size = header_size + length->front() + 2;
    if (bytes.size() < size) {
        return incomplete_frame;
    }
    const ByteView body = bytes.subspan(header_size, length->front());
    auto message = unspell(body.subspan(1, body.size() - 2));
    if (body.front() != stx || body.back() != etx || !message ||
        xor_of(bytes.subspan(1, size - 2)) != 0 || bytes[size - 1] != carriage_return) {
        return invalid_frame;
    }
    const auto address = static_cast<Address>(monitor == all_monitors ? 0 : monitor - monitor_base);
    return Found<Frame>{{address, type, std::move(*message)}, size};
}

}  // namespace

Bytes encode(const Frame& frame) {
    const auto monitor =
        static_cast<Byte>(frame.address == 0 ? all_monitors : monitor_base + frame.address);
    const bool reply = is_reply(frame.type);
    Bytes bytes{soh, reserved, reply ? controller : monitor, reply ? monitor : controller,
                std::to_underlying(frame.type)};
    append(bytes, spell(Bytes{low_byte((2 * frame.message.size()) + 2)}));
    bytes.push_back(stx);
    append(bytes, spell(frame.message));
    bytes.push_back(etx);
    bytes.push_back(xor_of(ByteView{bytes}.subspan(1)));
    bytes.push_back(carriage_return);
    return bytes;
}

Parsed<Frame> parse_request(ByteView bytes) {
    return parse(bytes, false);
}

Parsed<Frame> parse_reply(ByteView bytes) {
    return parse(bytes, true);
}

}  // namespace d2m::nec
