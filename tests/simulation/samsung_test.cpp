#include <cmath>

#include "tests/support/catch.hpp"
#include "tests/support/rig.hpp"

namespace d2m::test {
namespace {

constexpr const char* one_samsung =
    "[displays.d0]\nmodel = 'samsung-mdc'\nport = 'tcp://192.0.2.1'";

TEST_CASE("a Samsung's ID is 0 by default, and an idle one costs two requests for its telemetry") {
    Rig rig{one_samsung};
    rig.change(0, "wall_enabled=ON");
    rig.settle();
    CHECK(rig.port.wiring.port == "tcp://192.0.2.1:1515");
    CHECK(rig.state(0).online());
    rig.run_for(60s);
    CHECK(rig.starting("AA 00 00 00 00").size() == 12);
    CHECK(rig.starting("AA 0D 00 00 0D").size() == 12);
    for (const char* single : {"AA 11", "AA 12", "AA 13", "AA 14"}) {
        CHECK(rig.starting(single).empty());
    }
    CHECK(rig.log.empty());
}

TEST_CASE("one command switches a Samsung's wall on and sets its size, however slow it is") {
    const auto lag = GENERATE(Duration{0s}, Duration{4s});
    Rig rig{one_samsung};
    rig.change(0, "wall_position=2");
    rig.display(0).behaviour.lag = lag;
    rig.settle();
    CHECK(rig.known(0, "wall_rows") == "unknown");
    rig.order(0, "wall_frame_compensation=ON wall_columns=3 wall_rows=2 wall_enabled=ON");
    rig.run_until_results(4);
    rig.run_for(15s);
    CHECK(rig.errors.empty());
    CHECK(rig.starting("AA 89 00 02 23 02 B0").size() == 1);
    CHECK(rig.writes().size() == 3);
    CHECK(rig.known(0, "wall_position") == "2");
    CHECK(rig.actual(0, "wall_frame_compensation") == "ON");

    // The size goes before the switch, and the aspect after it.
    rig.forget();
    rig.order(0, "aspect=4:3 wall_enabled=OFF wall_columns=1");
    rig.run_until_results(3);
    CHECK(rig.results ==
          Lines{"d0 wall_columns=1 ok", "d0 wall_enabled=OFF ok", "d0 aspect=4:3 ok"});
    rig.run_for(20s);
    CHECK(rig.known(0, "wall_columns") == "unknown");
}

TEST_CASE("a wall setting that cannot work says why") {
    Rig rig{one_samsung};
    rig.settle();
    rig.order(0, "wall_rows=2");
    rig.run_until_results(1);
    CHECK(rig.results == Lines{"d0 wall_rows=2 refused"});
    CHECK(has(rig.errors, "only while wall_enabled is ON"));

    rig.order(0, "wall_enabled=ON wall_rows=3 wall_columns=2");
    rig.settle(20s);
    rig.order(0, "wall_position=9");
    rig.run_until_results(1);
    CHECK(rig.results == Lines{"d0 wall_position=9 invalid"});
    CHECK(has(rig.errors,
              "wall_position would be 9, but wall_rows times wall_columns would allow at most 6"));
    CHECK(rig.writes().empty());
}

TEST_CASE("a position that a smaller wall does not have becomes the first") {
    Rig rig{one_samsung};
    for (const char* earlier : {"wall_rows=3", "wall_columns=3", "wall_position=9"}) {
        rig.change(0, earlier);
    }
    rig.settle();
    rig.order(0, "wall_enabled=ON wall_rows=2 wall_columns=2");
    rig.run_for(2s);
    CHECK(rig.errors.empty());
    CHECK(rig.starting("AA 89 00 02 22 01 AE").size() == 1);
    CHECK(rig.known(0, "wall_position") == "1");
}

TEST_CASE("what a Samsung reports in standby is never published as a fault or as mute") {
    Rig rig{one_samsung};
    rig.settle();
    SECTION("it is switched off between the two requests of a poll") {
        rig.run_until([&] { return !rig.starting("AA 00").empty(); });
        rig.change(0, "power=OFF");
    }
    SECTION("it is told to switch off") {
        rig.order(0, "power=OFF");
    }
    rig.run_for(60s);
    CHECK(!has(rig.events, "=ON"));
    CHECK(rig.known(0, "lamp_fault") == "unknown");
    CHECK(rig.known(0, "mute") == "unknown");
    CHECK(rig.log.empty());

    rig.change(0, "power=ON");
    rig.change(0, "fan_fault=ON");
    rig.run_for(7s);
    CHECK(rig.known(0, "fan_fault") == "ON");
    CHECK(rig.known(0, "lamp_fault") == "OFF");
}

TEST_CASE("the second look at one fault does not vouch for those that standby has added") {
    Rig rig{one_samsung};
    rig.settle();
    rig.change(0, "lamp_fault=ON");
    rig.run_until([&] { return !rig.starting("AA 0D").empty(); });
    rig.forget();
    rig.run_until([&] { return !rig.starting("AA 00").empty(); });
    rig.change(0, "power=OFF");
    rig.run_for(60s);
    CHECK_FALSE(has(rig.events, "fan_fault=ON"));
}

TEST_CASE(
    "a Samsung that drops the connection while it starts still gets the rest of the command") {
    const bool acknowledges = GENERATE(true, false);
    Rig rig{one_samsung};
    rig.change(0, "power=OFF");
    rig.settle();
    rig.lose_replies(acknowledges ? 0 : 1);
    rig.order(0, "source=hdmi2 power=ON");
    rig.run_until([&] { return !rig.writes().empty(); });
    rig.run_for(100ms);
    rig.port.can_open = false;
    rig.port.hang_up(rig.now);
    rig.run_for(30s);
    rig.port.can_open = true;
    rig.run_until_results(2);
    CHECK(rig.results == Lines{"d0 power=ON ok", "d0 source=hdmi2 ok"});
    CHECK(!has(rig.events, "offline"));
}

TEST_CASE("a Samsung is left alone for 10 s after it agrees to start, unless it was running") {
    const bool was_on = GENERATE(true, false);
    Rig rig{one_samsung};
    rig.change(0, was_on ? "power=ON" : "power=OFF");
    rig.settle();
    rig.order(0, "power=ON volume=5");
    rig.run_until_results(2);
    const auto power_on = std::ranges::find(rig.wire, false, &Seen::is_read);
    const double silence_ms = std::next(power_on)->start_ms - power_on->end_ms;
    CHECK(std::round(silence_ms / 1000) == (was_on ? 0 : 10));
}

TEST_CASE("FE is no Samsung's ID, and 0 is no other model's") {
    CHECK_THROWS_WITH(config_with(std::string{one_samsung} + "\naddress = 254"),
                      mentions("0 to 253"));
    CHECK_THROWS_WITH(
        config_with("[displays.d]\nmodel = 'philips-sicp'\nport = '/dev/a'\naddress = 0"),
        mentions("1 to 255"));
}

}  // namespace
}  // namespace d2m::test
