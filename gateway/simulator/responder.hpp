#pragma once

#include <optional>
#include <span>

#include "gateway/simulator/simulated_display.hpp"
#include "protocols/frame_stream.hpp"

namespace d2m {

/// A request that the displays on a line have heard, and what they made of it.
struct Served {
    Address address = 0;
    Bytes request;
    bool is_read = false;
    bool reply_is_due = true;
    Bytes reply;
    bool cut_pause_short = false;
};

/// The displays' side of one protocol: takes the next request from the stream and carries it out.
using Responder = std::optional<Served> (*)(FrameStream& stream,
                                            std::span<SimulatedDisplay> displays, TimePoint now);

std::optional<Served> respond_to_modbus(FrameStream& stream, std::span<SimulatedDisplay> displays,
                                        TimePoint now);
std::optional<Served> respond_to_sicp(FrameStream& stream, std::span<SimulatedDisplay> displays,
                                      TimePoint now);
std::optional<Served> respond_to_sized_sicp(FrameStream& stream,
                                            std::span<SimulatedDisplay> displays, TimePoint now);
std::optional<Served> respond_to_sized_sicp_no_group(FrameStream& stream,
                                                     std::span<SimulatedDisplay> displays,
                                                     TimePoint now);
std::optional<Served> respond_to_nec(FrameStream& stream, std::span<SimulatedDisplay> displays,
                                     TimePoint now);
std::optional<Served> respond_to_nec_optional(FrameStream& stream,
                                              std::span<SimulatedDisplay> displays, TimePoint now);

/// Lets each display that hears a request carry it out. Nobody answers a broadcast.
template <typename Answer>
Served serve(Served served, Protocol protocol, std::span<SimulatedDisplay> displays, TimePoint now,
             Answer answer) {
    served.reply_is_due = served.reply_is_due && served.address != 0;
    for (SimulatedDisplay& display : displays) {
        if (display.model().protocol != protocol || !display.hears(served.address, now)) {
            continue;
        }
        served.cut_pause_short = served.cut_pause_short || display.is_pausing(now);
        Bytes reply = answer(display);
        if (served.address != 0) {
            served.reply = std::move(reply);
        }
    }
    return served;
}

}  // namespace d2m
