#pragma once

#include "protocols/cec.hpp"

namespace d2m {

/// The playback device that the gateway is to the others on the cable. It follows which input the
/// television shows, and has the answers that the kernel does not give for it.
///
/// CEC has no harmless way to ask for the input: a device that replies makes the television switch
/// to it. So the input is the one that was last announced, and is unknown until then.
class CecDevice {
public:
    /// Returns whether that is news.
    bool plugged_into(cec::PhysicalAddress own);
    /// Takes a message that nobody was waiting for, and returns our answer.
    std::optional<cec::Message> hear(const cec::Message& message);

    /// The message that asks for an input, which is 0 for the television's own picture, from 1 for
    /// its sockets, or `cec_own_input`. That input then counts as announced.
    cec::Message switch_to(Byte input);
    void forget_input() { route_.reset(); }
    /// The television is on, so the device no longer says that it has followed it into standby.
    void wake() { power_ = cec::Power::on; }

    [[nodiscard]] Byte input() const;
    [[nodiscard]] bool has_hot_plug() const { return own_ != cec::no_physical_address; }

private:
    [[nodiscard]] std::optional<cec::Message> answer(const cec::Message& request) const;

    cec::PhysicalAddress own_ = cec::no_physical_address;
    std::optional<cec::PhysicalAddress> route_;
    cec::Power power_ = cec::Power::on;
    /// Our input was last asked for by its number, so a plan that says so finds it under that name.
    bool goes_by_number_ = false;
};

}  // namespace d2m
