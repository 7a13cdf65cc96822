// The timing rules, held against figures from the manuals rather than from the model files.

#include <algorithm>

#include "tests/support/catch.hpp"
#include "tests/support/rig.hpp"

namespace d2m::test {
namespace {

struct Shortest {
    double poll_to_poll = 1e9;
    double poll_to_write = 1e9;
    double write_to_poll = 1e9;
    double write_to_write = 1e9;

    [[nodiscard]] double any() const {
        return std::min({poll_to_poll, poll_to_write, write_to_poll, write_to_write});
    }
};

Shortest shortest_gaps(const Rig& rig) {
    Shortest shortest;
    for (std::size_t at = 1; at < rig.wire.size(); ++at) {
        const Seen& before = rig.wire[at - 1];
        const Seen& after = rig.wire[at];
        double& after_poll = after.is_read ? shortest.poll_to_poll : shortest.poll_to_write;
        double& after_write = after.is_read ? shortest.write_to_poll : shortest.write_to_write;
        double& kind = before.is_read ? after_poll : after_write;
        kind = std::min(kind, after.start_ms - before.end_ms);
    }
    return shortest;
}

void keep_busy(Rig& rig, int displays) {
    for (int round = 0; round < 60; ++round) {
        rig.order((round % displays) + 1, fmt::format("volume={} brightness={}", round, round));
        rig.run_for(3s + (round * 37ms));
    }
}

bool within(double value, double lowest, double highest) {
    UNSCOPED_INFO(value << " should be from " << lowest << " to " << highest);
    return value >= lowest && value <= highest;
}

TEST_CASE("a PO-55 chain keeps each gap across its displays, and wastes no time") {
    Rig rig{chain_of(4, po_55, "poll_interval = '1s'")};
    keep_busy(rig, 4);
    const Shortest gaps = shortest_gaps(rig);
    CHECK(within(gaps.poll_to_poll, 1000, 1005));
    CHECK(within(gaps.poll_to_write, 500, 505));
    CHECK(within(gaps.write_to_poll, 500, 505));
    CHECK(within(gaps.write_to_write, 500, 505));
}

TEST_CASE("an LCD8205 gets more than 600 ms between any two requests, of either set") {
    Rig rig{chain_of(1, lcd8205)};
    keep_busy(rig, 1);
    rig.order(1, "wiper=ON eq_1khz=3");
    rig.run_for(10s);
    CHECK(rig.starting("F5").size() == 2);
    CHECK(within(shortest_gaps(rig).any(), 600.5, 605));
}

TEST_CASE("a PN-55D3 is asked again as soon as it has answered") {
    Rig rig{chain_of(3, pn_55d3)};
    keep_busy(rig, 3);
    CHECK(within(shortest_gaps(rig).any(), -0.001, 0.001));
}

TEST_CASE("mixed models get the strictest gaps") {
    Rig rig{
        chain_of(1, pn_55d3) +
        "[displays.d2]\nmodel = 'nec-lcd8205-basic'\nport = '/dev/ttyS90'\naddress = 2\n"
        "[displays.d3]\nmodel = 'agneovo-po-55'\nport = '/dev/ttyS90'\naddress = 3\nbaud = 9600\n"};
    keep_busy(rig, 3);
    rig.run_for(100s);
    CHECK(within(shortest_gaps(rig).poll_to_poll, 1000, 1005));
    CHECK(within(shortest_gaps(rig).any(), 600.5, 605));
    for (const int address : {1, 2, 3}) {
        CHECK(rig.known(address, "volume") == std::to_string(56 + address));
    }
}

TEST_CASE("a configured gap lengthens the model's") {
    Rig rig{chain_of(2, po_55, "gap = '800ms'\npoll_interval = '1s'")};
    keep_busy(rig, 2);
    CHECK(within(shortest_gaps(rig).any(), 800, 805));
    CHECK(within(shortest_gaps(rig).poll_to_poll, 1000, 1005));
}

TEST_CASE("after a timeout comes the gap, or one more timeout if that is longer") {
    // From the end of a request to its retry: the timeout, the reply's wire time, and the wait.
    const auto [model, port, order, lowest] =
        GENERATE(table<const char*, const char*, const char*, double>({
            {po_55, "/dev/ttyS90", "volume=1", 500 + 16.6 + 500},
            {po_55, "/dev/ttyS90", "power?", 500 + 14.5 + 1000},
            {pn_55d3, "/dev/ttyS90", "volume=1", 500 + 9.3 + 500},
            {pn_55d3, "tcp://screen", "volume=1", 2000 + 9.3 + 2000},
            {lcd8205, "/dev/ttyS90", "volume=1", 1000 + 28.1 + 1000},
        }));
    Rig rig{chain_of(1, model, rarely, port)};
    rig.settle();
    rig.lose_replies(1);
    rig.order(1, order);
    rig.run_for(6s);
    REQUIRE(rig.wire.size() >= 2);
    CHECK(within(rig.wire[1].start_ms - rig.wire[0].request_end_ms, lowest, lowest + 20));
}

TEST_CASE("the first request after opening a port waits out the longest gap, each time") {
    Rig rig{chain_of(1, po_55, "", "tcp://server:4001")};
    rig.order(1, "volume=1");
    rig.run_for(2s);
    CHECK(within(rig.wire.at(0).start_ms, 1000, 1020));

    rig.settle();
    rig.port.hang_up(rig.now);
    const double asked_ms = rig.now_ms();
    rig.order(1, "volume=2");
    rig.run_for(2s);
    CHECK(within(rig.wire.at(0).start_ms - asked_ms, 1000, 1020));
}

TEST_CASE("the gap follows a doubled reply") {
    Rig rig{chain_of(1, po_55)};
    rig.settle();
    rig.port.line.tamper = [](const Served& served, std::vector<Burst>& bursts) {
        bursts.push_back({220ms, served.reply});
    };
    rig.order(1, "volume=1 brightness=1");
    rig.run_until_results(2);
    CHECK(within(rig.wire.at(1).start_ms - rig.wire.at(0).end_ms, 700, 705));
}

TEST_CASE("the PO-55's 300 s cycle does not drift over a day of commands") {
    const int displays = GENERATE(1, 8);
    Rig rig{chain_of(displays, po_55)};
    for (int round = 0; round < 24 * 3600 / 97; ++round) {
        rig.run_for(97s);
        rig.order((round % displays) + 1, fmt::format("volume={}", round % 100));
    }
    for (int address = 1; address <= displays; ++address) {
        const auto cycles = rig.starting(fmt::format("{:02X} 03 00 01", address));
        REQUIRE(cycles.size() == 288);
        double worst_ms = 0;
        for (std::size_t cycle = 0; cycle < cycles.size(); ++cycle) {
            worst_ms = std::max(worst_ms, std::abs(cycles[cycle].start_ms - cycles[0].start_ms -
                                                   (300'000.0 * static_cast<double>(cycle))));
        }
        // A command and its read-back can delay one poll, but not the cycle.
        CHECK(worst_ms < 3000);
    }
}

}  // namespace
}  // namespace d2m::test
