#pragma once

#include <deque>
#include <functional>
#include <vector>

#include "adapters/simulation/responder.hpp"
#include "gateway/simulator/gap_checker.hpp"

namespace d2m {

struct LineSettings {
    LineFormat format;
    Duration turnaround = 20ms;  ///< From a request's last byte to its reply's first.
    Duration slack{};            ///< See `GapChecker`.
    bool echoes = false;         ///< The sender hears its own bytes, as with many RS-485 adapters.
};

/// Bytes that a display sends, this long after the end of a request.
struct Burst {
    Duration delay{};
    Bytes bytes;
    bool operator==(const Burst&) const = default;
};

/// A serial line with a chain of displays on it. Every byte takes its wire time in both directions.
/// It does no I/O and reads no clock, so it runs in virtual time as well as behind a real port.
class SimulatedLine {
public:
    SimulatedLine(std::vector<SimulatedDisplay> displays, LineSettings settings);

    /// The gateway has begun to send these bytes.
    void receive(ByteView bytes, TimePoint now);
    /// Lets a display say that a value has changed, if its model does that.
    void announce(const SimulatedDisplay& display, AttributeId attribute, TimePoint now);
    /// Puts bytes on the line that no display meant to send.
    void inject(ByteView bytes, TimePoint from);

    /// For a display's own LAN port: a connection has ended, and what was due on it is lost.
    void drop_output(TimePoint now);

    /// When the next byte will have arrived at the gateway, or the last of those that follow it
    /// closely.
    [[nodiscard]] TimePoint next_byte_at() const {
        return output_.empty() ? never : output_.front().at;
    }
    [[nodiscard]] TimePoint next_pause_at() const;
    /// When a display next takes a value that it acknowledged earlier. `take_output` sees to that.
    [[nodiscard]] TimePoint next_change_at() const;
    Bytes take_output(TimePoint now);

    [[nodiscard]] std::span<SimulatedDisplay> displays() { return displays_; }
    [[nodiscard]] const LineSettings& settings() const { return settings_; }
    void set_echo(bool echoes) { settings_.echoes = echoes; }

    std::function<void(const Served&, TimePoint first_byte)> on_request;
    std::function<void(const std::string&)> on_broken_gap;
    /// May spoil a reply in any way before it goes out.
    std::function<void(const Served&, std::vector<Burst>&)> tamper;

private:
    struct Receiver {
        Responder respond;
        bool has_start_marker;
        FrameStream stream;
    };
    struct TimedByte {
        TimePoint at;
        Byte byte = 0;
        bool ends_reply = false;
        bool is_echo = false;
    };

    void advance_displays(TimePoint now);
    void put_out(TimedByte byte);
    void observe(const Served& served, std::size_t bytes_behind);
    void answer(const Served& served);
    void schedule(ByteView bytes, TimePoint from, bool is_true_reply);
    void clear_all_but(const Receiver& taker);

    std::vector<SimulatedDisplay> displays_;
    LineSettings settings_;
    GapChecker checker_;
    std::vector<Receiver> receivers_;
    std::deque<TimePoint> byte_starts_;  ///< Of the last bytes received.
    TimePoint input_end_ = long_ago;
    std::deque<TimedByte> output_;
    bool answering_read_ = false;
};

}  // namespace d2m
