#pragma once

#include <functional>
#include <string>
#include <vector>

#include "tests/support/fixtures.hpp"
#include "tests/support/virtual_port.hpp"

namespace d2m::test {

/// A request as the displays saw it. Times are in milliseconds since the start.
struct Seen {
    int address = 0;
    bool is_read = false;
    std::string request;
    double start_ms = 0;
    double request_end_ms = 0;
    double end_ms = 0;  ///< Of the reply, if there was one.
    bool answered = false;
};

/// One port in virtual time, with a record of all that happens. Displays go by their monitor IDs.
/// A gap that the simulator finds broken fails the test.
class Rig {
public:
    /// `tables` configure the displays. They are simulated as `actual_model`, if that is given.
    explicit Rig(std::string_view tables, std::string_view actual_model = "");
    explicit Rig(const BusSettings& settings, std::string_view actual_model = "");

    void run_for(Duration duration);
    /// Throws if that takes more than an hour.
    void run_until(const std::function<bool()>& condition);
    void run_until_results(std::size_t count);
    /// Runs until a moment when nothing has been on the line for a while, then starts the records
    /// anew.
    void settle(Duration at_least = 200s);
    void forget();

    /// As for `order_from`.
    void order(int address, std::string_view text);
    /// As for `use_remote`.
    void change(int address, std::string_view assignment);
    /// Drops the next replies.
    void lose_replies(int count);

    SimulatedDisplay& display(int address);
    /// The gateway's idea of a value, and the display's own; "unknown" if there is none.
    [[nodiscard]] std::string known(int address, std::string_view attribute) const;
    std::string actual(int address, std::string_view attribute);
    [[nodiscard]] const Display& state(int address) const;

    [[nodiscard]] double now_ms() const { return ratio(now - TimePoint{}, 1ms); }
    [[nodiscard]] std::vector<Seen> select(const std::function<bool(const Seen&)>& wanted) const;
    /// The requests that start with these bytes.
    [[nodiscard]] std::vector<Seen> starting(std::string_view bytes) const;
    [[nodiscard]] std::vector<Seen> writes() const;

    VirtualPort port;
    TimePoint now;
    std::vector<Seen> wire;
    Lines results;  ///< "d1 volume=30 ok"
    Lines errors;   ///< Of the results that have one.
    Lines events;   ///< "d1 power=ON", "d1 online"
    Lines reasons;  ///< For being offline; empty where one was cleared.
    Lines log;
    std::size_t magic_packets = 0;
    Lines done;  ///< What the displays did: "d1 volume=30"

private:
    void record(const Events& happened);
};

}  // namespace d2m::test
