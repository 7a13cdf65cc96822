#include "protocols/cec.hpp"

#include <algorithm>
#include <array>

namespace d2m::cec {
namespace {

constexpr std::size_t vendor_size = 3;

struct Vendor {
    std::uint32_t id;
    std::string_view name;
};

constexpr std::array<Vendor, 10> vendors{{{0x000039, "Toshiba"},
                                          {0x000CE7, "Toshiba"},
                                          {0x0000F0, "Samsung"},
                                          {0x008045, "Panasonic"},
                                          {0x00903E, "Philips"},
                                          {0x00E091, "LG"},
                                          {0x08001F, "Sharp"},
                                          {0x080046, "Sony"},
                                          {0x6B746D, "Vizio"},
                                          {0x8065E9, "BenQ"}}};

std::size_t least_operands(Byte opcode) {
    switch (opcode) {
        case routing_change:
            return 4;
        case vendor:
            return vendor_size;
        case feature_abort:
        case routing_information:
        case active_source:
        case set_stream_path:
            return 2;
        case power_status:
        case key_pressed:
            return 1;
        default:
            return 0;
    }
}

}  // namespace

PhysicalAddress physical_address_in(ByteView bytes) {
    return static_cast<PhysicalAddress>(from_big_endian(bytes.first(2)));
}

Bytes encode(const Message& message) {
    return concatenate(Bytes{low_byte((message.sender * 16U) + message.receiver), message.opcode},
                       message.operands);
}

std::optional<Message> decode(ByteView bytes) {
    if (bytes.size() < 2 || bytes.size() > longest_message ||
        bytes.size() - 2 < least_operands(bytes[1])) {
        return std::nullopt;
    }
    return Message{low_byte(bytes[0] / 16U), low_byte(bytes[0] % 16U), bytes[1],
                   to_bytes(bytes.subspan(2))};
}

Byte reply_to(Byte opcode) {
    // The last four ask for the physical address, the version, the audio status and the language.
    constexpr std::array<std::pair<Byte, Byte>, 7> replies{{{give_power_status, power_status},
                                                            {give_name, name},
                                                            {give_vendor, vendor},
                                                            {0x83, report_physical_address},
                                                            {0x9F, 0x9E},
                                                            {0x71, 0x7A},
                                                            {0x91, 0x32}}};
    const auto* found = std::ranges::find(replies, opcode, &std::pair<Byte, Byte>::first);
    return found != replies.end() ? found->second : 0;
}

std::optional<PhysicalAddress> route_in(const Message& message) {
    if (message.opcode == routing_change) {
        return physical_address_in(ByteView{message.operands}.subspan(2));
    }
    if (message.opcode == routing_information || message.opcode == active_source ||
        message.opcode == set_stream_path) {
        return physical_address_in(message.operands);
    }
    return std::nullopt;
}

std::string vendor_name(ByteView id) {
    id = id.first(vendor_size);
    const auto* found = std::ranges::find(vendors, from_big_endian(id), &Vendor::id);
    return found != vendors.end() ? std::string{found->name} : to_hex(id, "");
}

Bytes vendor_id(std::string_view vendor_name) {
    const auto* found = std::ranges::find(vendors, vendor_name, &Vendor::name);
    Bytes id = found != vendors.end() ? to_big_endian(found->id, vendor_size)
                                      : from_hex(vendor_name).value_or(Bytes{});
    id.resize(vendor_size);
    return id;
}

}  // namespace d2m::cec
