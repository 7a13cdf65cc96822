#include "protocols/ddc_ci.hpp"

#include <algorithm>

namespace d2m::ddc {
namespace {

constexpr Byte from_host = 0x51;
constexpr Byte from_monitor = 0x6E;
constexpr Byte start_of_reply_check = 0x50;
constexpr Byte size_flag = 0x80;
constexpr std::size_t feature_size = 8;

Bytes framed(Byte sender, Byte start_of_check, ByteView data) {
    Bytes bytes = concatenate(Bytes{sender, low_byte(size_flag + data.size())}, data);
    bytes.push_back(xor_of(bytes) ^ start_of_check);
    return bytes;
}

std::optional<Bytes> unframed(Byte sender, Byte start_of_check, ByteView bytes) {
    if (bytes.size() < 3 || bytes[0] != sender || bytes[1] < size_flag) {
        return std::nullopt;
    }
    const std::size_t size = bytes[1] - size_flag;
    if (bytes.size() < size + 3 || xor_of(bytes.first(size + 3)) != start_of_check) {
        return std::nullopt;
    }
    return to_bytes(bytes.subspan(2, size));
}

/// What follows the bracket that opens the list of codes.
std::string_view list_of_codes(std::string_view text) {
    const auto is_at = [&](std::size_t at) {
        return std::ranges::equal(
            text.substr(at, 3), std::string_view{"vcp"},
            [](char one, char lower) { return one == lower || one == lower - ' '; });
    };
    for (std::size_t at = 0; at < text.size(); ++at) {
        const std::size_t bracket = is_at(at) ? text.find_first_not_of(' ', at + 3) : text.size();
        if (bracket < text.size() && text[bracket] == '(') {
            return text.substr(bracket + 1);
        }
    }
    return {};
}

}  // namespace

Bytes encode_request(ByteView data) {
    return framed(from_host, from_monitor, data);
}

Bytes encode_reply(ByteView data) {
    return framed(from_monitor, start_of_reply_check, data);
}

std::optional<Bytes> decode_request(ByteView bytes) {
    return unframed(from_host, from_monitor, bytes);
}

std::optional<Bytes> decode_reply(ByteView bytes) {
    if (starts_with(bytes, Bytes{from_monitor, from_monitor})) {
        bytes = bytes.subspan(1);
    }
    return unframed(from_monitor, start_of_reply_check, bytes);
}

Bytes data_of(const Feature& feature) {
    Bytes data{vcp_reply, feature.is_supported ? Byte{0} : Byte{1}, feature.code, 0};
    append(data, to_big_endian(feature.maximum, 2));
    append(data, to_big_endian(feature.value, 2));
    return data;
}

std::optional<Feature> feature_in(ByteView data) {
    if (data.size() != feature_size || data[0] != vcp_reply || data[1] > 1) {
        return std::nullopt;
    }
    return Feature{data[2], data[1] == 0,
                   static_cast<std::uint16_t>(from_big_endian(data.subspan(4, 2))),
                   static_cast<std::uint16_t>(from_big_endian(data.subspan(6, 2)))};
}

std::map<Byte, Bytes> parse_capabilities(std::string_view text) {
    std::map<Byte, Bytes> features;
    Bytes* values = nullptr;
    int depth = 1;
    for (text = list_of_codes(text); !text.empty() && depth > 0; text.remove_prefix(1)) {
        if (text.front() == '(' || text.front() == ')') {
            depth += text.front() == '(' ? 1 : -1;
            continue;
        }
        const auto code = from_hex(text.substr(0, 2));
        if (!code || code->empty()) {
            continue;
        }
        text.remove_prefix(1);
        if (depth == 1) {
            values = &features[code->front()];
        } else if (depth == 2 && values != nullptr) {
            values->push_back(code->front());
        }
    }
    return features;
}

}  // namespace d2m::ddc
