#include "adapters/hdmi/cec_device.hpp"

#include <algorithm>
#include <array>

#include "adapters/hdmi/hdmi.hpp"

namespace d2m {
namespace {

constexpr unsigned input_shift = 12;

cec::Message claim_of(cec::PhysicalAddress route) {
    return {.receiver = cec::everyone,
            .opcode = cec::active_source,
            .operands = to_big_endian(route, 2)};
}

/// Replies and orders that get no answer, not even a refusal.
bool is_taken_in_silence(Byte opcode) {
    constexpr std::array opcodes{
        cec::feature_abort, cec::go_to_standby, cec::key_pressed, cec::key_released, cec::name,
        cec::power_status,  Byte{0x7A},         Byte{0x9E}};  // The audio status and the version
    return std::ranges::count(opcodes, opcode) > 0;
}

bool is_power_on_key(const cec::Message& message) {
    constexpr std::array<Byte, 3> keys{0x40, 0x6B, 0x6D};
    return message.opcode == cec::key_pressed && std::ranges::count(keys, message.operands[0]) > 0;
}

}  // namespace

bool CecDevice::plugged_into(cec::PhysicalAddress own) {
    if (own == own_) {
        return false;
    }
    own_ = own;
    route_.reset();
    return true;
}

std::optional<cec::Message> CecDevice::hear(const cec::Message& message) {
    if (const auto route = cec::route_in(message)) {
        route_ = route;
    }
    const bool is_chosen = message.opcode == cec::set_stream_path && route_ == own_;
    if (is_chosen || is_power_on_key(message)) {
        wake();
    } else if (message.opcode == cec::go_to_standby) {
        power_ = cec::Power::standby;
    }
    const bool is_asked =
        message.opcode == cec::request_active_source && route_ == own_ && power_ == cec::Power::on;
    if (is_chosen || is_asked) {
        return claim_of(own_);
    }
    return message.receiver == cec::everyone || message.sender == cec::everyone ? std::nullopt
                                                                                : answer(message);
}

std::optional<cec::Message> CecDevice::answer(const cec::Message& request) const {
    if (is_taken_in_silence(request.opcode)) {
        return std::nullopt;
    }
    if (request.opcode == cec::give_power_status) {
        return cec::Message{
            request.receiver, request.sender, cec::power_status, {std::to_underlying(power_)}};
    }
    return cec::Message{request.receiver,
                        request.sender,
                        cec::feature_abort,
                        {request.opcode, cec::unknown_opcode}};
}

cec::Message CecDevice::switch_to(Byte input) {
    const bool is_ours_by_number = input == own_ >> input_shift;
    if (input == cec_own_input || is_ours_by_number) {
        goes_by_number_ = is_ours_by_number;
        route_ = own_;
        wake();
    } else {
        route_ = static_cast<cec::PhysicalAddress>(unsigned{input} << input_shift);
    }
    return claim_of(*route_);
}

Byte CecDevice::input() const {
    if (!route_ || route_ == cec::no_physical_address) {
        return cec_unknown_input;
    }
    return route_ == own_ && !goes_by_number_ ? cec_own_input
                                              : low_byte(unsigned{*route_} >> input_shift);
}

}  // namespace d2m
