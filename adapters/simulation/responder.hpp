#pragma once

#include <optional>
#include <span>

#include "adapters/adapter.hpp"
#include "adapters/simulation/simulated_display.hpp"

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

/// Lets each display carry out a request, if its model has this adapter and it hears the request.
/// `answer` returns the display's reply. At most one answers a broadcast.
template <typename Carry>
Served serve(Served served, const Adapter& adapter, std::span<SimulatedDisplay> displays,
             TimePoint now, Carry answer) {
    for (SimulatedDisplay& display : displays) {
        if (&adapter_for(display.model()) != &adapter) {
            continue;
        }
        const bool is_broadcast = served.address == display.model().addresses.broadcast;
        served.reply_is_due = served.reply_is_due && !is_broadcast;
        if (!display.hears(served.address, now)) {
            continue;
        }
        served.cut_pause_short = served.cut_pause_short || display.is_pausing(now);
        Bytes reply = answer(display);
        if (!is_broadcast || display.address == display.model().addresses.broadcast_answerer) {
            served.reply = std::move(reply);
        }
    }
    return served;
}

}  // namespace d2m
