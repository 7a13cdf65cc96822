#include <algorithm>
#include <cmath>

#include "support/text.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/rig.hpp"

namespace d2m::test {
namespace {

TEST_CASE("offline comes after three unanswered requests in a row, and not after two") {
    const int lost = GENERATE(2, 3);
    Rig rig{chain_of(1, GENERATE(po_55, pn_55d3, lcd8205))};
    rig.settle();
    rig.lose_replies(lost);
    rig.run_for(400s);
    CHECK(rig.events == (lost == 3 ? Lines{"d1 offline", "d1 online"} : Lines{}));
}

TEST_CASE("an offline display keeps its values, and is probed at 2 s backing off to 30 s") {
    Rig rig{chain_of(1, pn_55d3)};
    rig.settle();
    rig.display(1).behaviour.unplugged = true;
    rig.run_for(150s);
    std::vector<long> waits_s;
    for (std::size_t at = 3; at < 10; ++at) {
        waits_s.push_back(
            std::lround((rig.wire.at(at).start_ms - rig.wire.at(at - 1).end_ms - 500) / 1000));
    }
    CHECK(waits_s == std::vector<long>{2, 4, 8, 16, 30, 30, 30});
    CHECK(rig.known(1, "power") == "ON");
    CHECK(rig.log == Lines{"d1: offline: " + rig.reasons.at(0)});

    rig.forget();
    rig.display(1).behaviour.unplugged = false;
    rig.change(1, "serial_number=SWAPPED");
    rig.run_for(32s);
    CHECK(rig.events == Lines{"d1 online", "d1 serial_number=SWAPPED"});
    CHECK(rig.log == Lines{"d1: online"});
}

TEST_CASE("a command for an offline display is still tried") {
    Rig rig{chain_of(1, po_55)};
    rig.display(1).behaviour.unplugged = true;
    rig.settle();
    rig.display(1).behaviour.unplugged = false;
    rig.order(1, "volume=1");
    rig.run_for(100ms);
    CHECK(rig.results == Lines{"d1 volume=1 ok"});
    rig.run_for(3s);
    CHECK(rig.state(1).online());
}

TEST_CASE("dead displays cost their neighbours one poll in five at most") {
    const int dead = GENERATE(1, 4, 28);
    Rig rig{chain_of(32, po_55, "poll_interval = '1s'\nsettings_interval = '24h'")};
    for (int address = 1; address <= dead; ++address) {
        rig.display(address).behaviour.unplugged = true;
    }
    rig.run_for(20min);
    rig.forget();
    rig.run_for(20min);
    const std::size_t probes =
        rig.select([&](const Seen& seen) { return seen.address <= dead; }).size();
    CHECK(probes <= (rig.wire.size() / 5) + 1);
    CHECK(rig.starting("01").size() >= 5);
    CHECK(rig.starting("01").size() <= 40);
}

TEST_CASE("a read that is never answered does not take a display offline") {
    Rig rig{chain_of(1, lcd8205), lcd8205_basic};
    rig.run_for(1h);
    CHECK(std::ranges::count(rig.events, "d1 online") == 1);
    CHECK(std::ranges::count(rig.events, "d1 offline") == 0);
    CHECK(rig.known(1, "temperature") == "unknown");
    CHECK(rig.known(1, "brightness") == "50");
}

TEST_CASE("a port that will not open counts as unanswered, is logged once, and recovers") {
    Rig rig{chain_of(3, po_55)};
    rig.settle();
    rig.port.can_open = false;
    rig.port.hang_up(rig.now);
    rig.run_for(3s);
    CHECK(rig.events == Lines{"d1 offline", "d2 offline", "d3 offline"});
    rig.run_for(10min);
    CHECK(rig.port.opens.size() < 30);
    rig.port.can_open = true;
    rig.run_for(35s);
    CHECK(rig.events.size() == 6);
    CHECK(std::ranges::count(rig.log, "/dev/ttyS90: it is unplugged") == 1);
    CHECK(std::ranges::count(rig.log, "/dev/ttyS90: the port works again") == 1);
}

TEST_CASE("a command for a closed port reopens it at once, and times out if it stays down") {
    Rig rig{chain_of(1, pn_55d3, "", "tcp://screen")};
    rig.port.can_open = false;
    rig.settle();
    rig.order(1, "volume=1 remote_key=ok");
    CHECK(rig.port.opens == std::vector{rig.now});
    rig.run_for(2100ms);
    CHECK(rig.results == Lines{"d1 volume=1 timeout", "d1 remote_key=ok timeout"});
    CHECK_THAT(rig.errors.at(0), mentions("tcp://screen:5000: it is unplugged"));

    rig.port.can_open = true;
    rig.order(1, "volume=2");
    rig.run_for(10min);
    CHECK(rig.writes().size() == 1);
    CHECK(rig.actual(1, "volume") == "2");
}

TEST_CASE("a hang-up alone does not count, idle or in the middle of a request") {
    Rig rig{chain_of(1, pn_55d3, "", "tcp://screen")};
    rig.settle();
    for (int round = 0; round < 10; ++round) {
        if (round % 2 == 1) {
            rig.order(1, "volume?");
        }
        rig.port.hang_up(rig.now);
        rig.run_for(7s);
    }
    CHECK_THAT(join(rig.events), !mentions("offline"));
    CHECK(rig.log.empty());
}

TEST_CASE("a half-open connection is replaced before the display counts as offline") {
    Rig rig{chain_of(1, pn_55d3, "", "tcp://screen")};
    rig.settle();
    rig.port.is_half_open = true;
    rig.change(1, "volume=1");
    rig.run_for(20s);
    CHECK(rig.port.opens.size() == 1);
    CHECK(rig.events == Lines{"d1 volume=1"});
}

TEST_CASE(
    "through a warm-up, writes are retried, actions wait, and nothing counts towards offline") {
    const bool silent = GENERATE(false, true);
    Rig rig{chain_of(1, GENERATE(po_55, pn_55d3, lcd8205))};
    rig.change(1, "power=OFF");
    rig.display(1).behaviour = {.warm_up = 20s, .silent_in_warm_up = silent};
    rig.settle();
    const bool action_first = GENERATE(false, true);
    rig.order(1, action_first ? "power=ON auto_adjust=PRESS volume=1"
                              : "power=ON volume=1 auto_adjust=PRESS");
    rig.run_for(19s);
    CHECK(rig.results == Lines{"d1 power=ON ok"});
    CHECK(rig.wire.size() >= 9);
    CHECK(rig.wire.size() <= 22);
    rig.run_for(8s);
    CHECK(rig.results.size() == 3);
    CHECK(rig.errors.empty());
    CHECK(std::ranges::count(rig.done, "d1 auto_adjust=PRESS") == 1);
    CHECK_THAT(join(rig.events), !mentions("offline"));
}

TEST_CASE("a display that is warming up gives way to its neighbours") {
    Rig rig{chain_of(2, lcd8205_basic, "poll_interval = '1s'")};
    rig.change(1, "power=OFF");
    rig.display(1).behaviour = {.warm_up = 25s, .silent_in_warm_up = true};
    rig.settle();
    rig.order(1, "power=ON volume=1");
    rig.run_for(24s);
    CHECK(rig.select([](const Seen& seen) { return seen.address == 2; }).size() >= 7);
}

TEST_CASE("a warm-up ends, whether or not the display was on before") {
    const bool was_on = GENERATE(false, true);
    Rig rig{chain_of(1, pn_55d3, rarely)};
    rig.change(1, was_on ? "power=ON" : "power=OFF");
    rig.settle();
    rig.display(1).behaviour.refuses = {"volume"};
    const double start_ms = rig.now_ms();
    rig.order(1, "power=ON volume=1");
    rig.run_until_results(2);
    CHECK(rig.results.back() == "d1 volume=1 refused");
    CHECK(std::abs(rig.now_ms() - start_ms - 30'000) < 1100);
}

}  // namespace
}  // namespace d2m::test
