#include "tests/support/catch.hpp"
#include "tests/support/rig.hpp"

namespace d2m::test {
namespace {

/// A display that has been switched off, and has then left the network.
void put_to_sleep(Rig& rig) {
    rig.settle();
    rig.change(1, "power=OFF");
    rig.port.can_open = false;
    rig.port.hang_up(rig.now);
}

TEST_CASE("power on wakes a sleeping display, and the rest of the command follows") {
    Rig rig{chain_of(1, philips, "mac = '02-00-00-00-00-01'\nwarm_up = '100s'", "tcp://192.0.2.1")};
    put_to_sleep(rig);
    rig.run_for(GENERATE(0s, 100s));  // Whether or not it counts as offline yet
    rig.order(1, "source=hdmi2 power=ON");
    rig.run_for(90s);
    CHECK(rig.results.empty());
    CHECK(rig.magic_packets > 40);
    CHECK(rig.magic_packets <= 91);
    rig.port.can_open = true;
    rig.display(1).behaviour.warm_up = 8s;
    rig.run_until_results(2);
    CHECK(rig.results == Lines{"d1 power=ON ok", "d1 source=hdmi2 ok"});
    CHECK(rig.state(1).online());
}

TEST_CASE("a display that stays asleep gets one warm-up, and the error says what to check") {
    const bool has_mac = GENERATE(true, false);
    Rig rig{
        chain_of(1, "iiyama-prolite", has_mac ? "mac = '020000000001'" : "", "tcp://192.0.2.1")};
    put_to_sleep(rig);
    rig.order(1, "power=ON");
    rig.run_for(has_mac ? 40s : 5s);
    CHECK(rig.results == Lines{"d1 power=ON timeout"});
    CHECK_THAT(rig.errors.at(0), mentions("Wake-on-LAN") && mentions(R"("Power Save" menu)"));
    CHECK((rig.magic_packets > 0) == has_mac);
}

TEST_CASE("only power on wakes, and only a display that does not answer") {
    Rig rig{chain_of(1, philips, "mac = '02:00:00:00:00:01'", "tcp://192.0.2.1")};
    rig.change(1, "power=OFF");
    rig.settle();
    rig.order(1, "power=ON");
    put_to_sleep(rig);
    rig.order(1, "power=OFF volume=1");
    rig.run_until_results(2);
    CHECK(rig.magic_packets == 0);
}

}  // namespace
}  // namespace d2m::test
