#include <algorithm>

#include "tests/support/catch.hpp"
#include "tests/support/rig.hpp"

namespace d2m::test {
namespace {

TEST_CASE("a command goes out at the first moment the gaps allow, ahead of waiting polls") {
    Rig rig{chain_of(8, po_55, "poll_interval = '1s'")};
    rig.run_until([&] { return rig.wire.size() == 20; });
    rig.run_for(200ms);
    rig.order(3, "volume=7");
    rig.run_until_results(1);
    CHECK_FALSE(rig.wire.at(20).is_read);
    CHECK(rig.wire.at(20).start_ms - rig.wire.at(19).end_ms < 505);
    CHECK(rig.results == Lines{"d3 volume=7 ok"});
}

TEST_CASE("the newest value wins, and keeps the place of the one it supersedes") {
    Rig rig{chain_of(1, po_55)};
    rig.settle();
    for (const char* order : {"contrast=1", "volume=1", "brightness=1", "volume=2", "volume=3"}) {
        rig.order(1, order);
    }
    rig.run_for(10s);
    CHECK(rig.done == Lines{"d1 contrast=1", "d1 volume=3", "d1 brightness=1"});
    CHECK(rig.results == Lines{"d1 volume=1 superseded", "d1 volume=2 superseded",
                               "d1 contrast=1 ok", "d1 volume=3 ok", "d1 brightness=1 ok"});
}

TEST_CASE("a slider's last value is written within one gap, and each value gets a result") {
    Rig rig{chain_of(1, po_55)};
    rig.settle();
    for (int value = 1; value <= 30; ++value) {
        rig.run_for(50ms);
        rig.order(1, fmt::format("brightness={}", value));
    }
    rig.run_for(560ms);
    CHECK(rig.actual(1, "brightness") == "30");
    rig.run_for(10s);
    CHECK(rig.results.size() == 30);
    CHECK(rig.writes().size() == 4);
}

TEST_CASE("within a command: power on, source, modes, the rest, power off") {
    Rig rig{chain_of(1, lcd8205, rarely)};
    rig.change(1, "power=OFF");
    rig.settle();
    rig.order(1, "brightness=1 picture_mode=mild source=dvi power=ON");
    rig.order(1, "auto_adjust=PRESS");
    rig.run_until_results(5);
    rig.order(1, "power=OFF volume=2");
    rig.run_until_results(7);
    CHECK(rig.done == Lines{"d1 power=ON", "d1 source=dvi", "d1 picture_mode=mild",
                            "d1 brightness=1", "d1 auto_adjust=PRESS", "d1 volume=2",
                            "d1 save_settings=PRESS", "d1 power=OFF"});
}

TEST_CASE("power off stays last when it inherits an earlier place, or comes from a toggle") {
    Rig rig{chain_of(1, po_55)};
    rig.settle();
    rig.order(1, "contrast=1");
    rig.order(1, "power=ON");
    rig.order(1, GENERATE("power=OFF volume=2", "power=TOGGLE volume=2"));
    rig.run_for(10s);
    CHECK(rig.done == Lines{"d1 contrast=1", "d1 volume=2", "d1 power=OFF"});
}

TEST_CASE("displays take turns") {
    Rig rig{chain_of(3, po_55)};
    rig.settle();
    rig.order(1, "volume=1 brightness=1 vga_x=1");
    rig.order(2, "volume=2 brightness=2");
    rig.order(3, "volume=3");
    rig.run_until_results(6);
    CHECK(rig.done == Lines{"d1 volume=1", "d2 volume=2", "d3 volume=3", "d1 brightness=1",
                            "d2 brightness=2", "d1 vga_x=1"});
}

TEST_CASE("a toggle inverts a fresh read, not the last known value") {
    Rig rig{chain_of(1, po_55)};
    rig.settle();
    rig.change(1, "mute=ON");
    rig.order(1, "mute=TOGGLE");
    rig.run_until_results(1);
    CHECK(rig.results == Lines{"d1 mute=OFF ok"});
}

TEST_CASE("a toggle inverts the waiting value, and two toggles cancel out") {
    Rig rig{chain_of(1, po_55)};
    rig.settle();
    for (const char* order :
         {"volume=1", "mute=ON", "mute=TOGGLE", "test_pattern=TOGGLE", "test_pattern=TOGGLE"}) {
        rig.order(1, order);
    }
    rig.run_for(10s);
    CHECK(rig.results == Lines{"d1 mute=ON superseded", "d1 test_pattern=TOGGLE superseded",
                               "d1 volume=1 ok", "d1 mute=OFF ok", "d1 test_pattern=OFF ok"});
}

TEST_CASE("a toggle whose acknowledgement is lost does not toggle twice") {
    Rig rig{chain_of(1, po_55)};
    rig.settle();
    rig.order(1, "mute=TOGGLE");
    rig.lose_replies(1);
    rig.run_until_results(1);
    CHECK(rig.results == Lines{"d1 mute=ON ok"});
    CHECK(rig.done == Lines{"d1 mute=ON"});
}

TEST_CASE("silence is never taken for off: a toggle of a dead display writes nothing") {
    Rig rig{chain_of(1, pn_55d3)};
    rig.settle();
    rig.display(1).behaviour.unplugged = true;
    rig.order(1, "power=TOGGLE");
    rig.run_for(60s);
    CHECK(rig.results == Lines{"d1 power=TOGGLE timeout"});
    CHECK(rig.writes().empty());
    CHECK(rig.events == Lines{"d1 offline"});
}

TEST_CASE("a write is tried three times, and an action once") {
    const auto [order, lost, tries, result] =
        GENERATE(table<const char*, int, std::size_t, const char*>({
            {"volume=1", 1, 1, "d1 volume=1 ok"},
            {"volume=1", 2, 2, "d1 volume=1 ok"},
            {"volume=1", 6, 3, "d1 volume=1 timeout"},
            {"remote_key=menu", 1, 1, "d1 remote_key=menu timeout"},
        }));
    Rig rig{chain_of(1, pn_55d3, rarely)};
    rig.settle();
    rig.lose_replies(lost);
    rig.order(1, order);
    rig.run_for(2min);
    CHECK(rig.writes().size() == tries);
    CHECK(rig.results == Lines{result});
    CHECK(rig.known(1, "volume") == rig.actual(1, "volume"));
}

TEST_CASE("actions are never merged, and only 32 wait") {
    Rig rig{chain_of(1, pn_55d3)};
    rig.settle();
    for (int press = 0; press < 40; ++press) {
        rig.order(1, "remote_key=down");
    }
    rig.run_for(60s);
    // One was on the wire at once.
    CHECK(std::ranges::count(rig.results, "d1 remote_key=down ok") == 33);
    CHECK(std::ranges::count(rig.results, "d1 remote_key=down overloaded") == 7);
    CHECK(rig.done.size() == 33);
}

TEST_CASE("a refusal is not repeated, and comes with its reason and the model's hint") {
    Rig rig{chain_of(1, lcd8205)};
    rig.settle();
    rig.display(1).behaviour.refuses = {"brightness"};
    rig.order(1, "brightness=7");
    rig.run_for(20s);
    CHECK(rig.results == Lines{"d1 brightness=7 refused"});
    CHECK(rig.writes().size() == 1);
    CHECK_THAT(rig.errors.at(0), mentions("picture_mode is user"));
    CHECK(rig.events.empty());
}

TEST_CASE("a shared frame keeps what the display has now, not what was last polled") {
    Rig rig{chain_of(1, pn_55d3, rarely)};
    rig.settle();
    rig.change(1, "contrast=11");
    rig.order(1, "brightness=1 tint=2");
    rig.run_until_results(2);
    rig.change(1, "contrast=12");
    rig.order(1, "brightness=3");
    rig.run_until_results(3);
    CHECK(rig.writes().size() == 2);
    CHECK(rig.done == Lines{"d1 brightness=1", "d1 tint=2", "d1 brightness=3"});
}

TEST_CASE("neighbouring registers share a frame, unless the order of a command parts them") {
    Rig rig{chain_of(1, po_55)};
    rig.settle();
    rig.order(1, "blue_gain=3 red_gain=1 green_gain=2 volume=4 mute=ON source=dvi");
    rig.run_until_results(6);
    const auto writes = rig.writes();
    REQUIRE(writes.size() == 3);
    CHECK_THAT(writes[0].request, mentions("01 06 00 04 00 02"));
    CHECK_THAT(writes[1].request, mentions("01 10 00 1C 00 03 06 00 01 00 02 00 03"));
    CHECK_THAT(writes[2].request, mentions("01 10 00 02 00 02 04 00 04 00 01"));
}

TEST_CASE("when a frame of neighbours is refused, each gets its own result") {
    Rig rig{chain_of(1, po_55), po_55_basic};
    rig.settle();
    rig.order(1, "volume=4 mute=ON");
    rig.run_until_results(2);
    CHECK(rig.results == Lines{"d1 volume=4 ok", "d1 mute=ON refused"});
}

TEST_CASE("an LCD8205 is told to save once, 5 s after the last write of either set") {
    Rig rig{chain_of(1, lcd8205, rarely)};
    rig.settle();
    rig.order(1, "volume=1");
    rig.run_for(3s);
    rig.order(1, "wiper=ON");
    rig.run_for(60s);
    CHECK(rig.done == Lines{"d1 volume=1", "d1 wiper=ON", "d1 save_settings=PRESS"});
    CHECK(rig.results.size() == 2);
    const auto writes = rig.writes();
    CHECK(std::abs(writes.at(2).start_ms - writes.at(1).end_ms - 5000) < 1);
}

TEST_CASE("a command expires after 60 s in which its port sends none") {
    Rig rig{chain_of(1, po_55, "gap = '2min'")};
    rig.order(1, "volume=1");
    rig.run_for(59s);
    CHECK(rig.results.empty());
    rig.run_for(1h);
    CHECK(rig.results == Lines{"d1 volume=1 expired"});
    CHECK(rig.writes().empty());
}

TEST_CASE("a command expires after 5 min, however busy its port") {
    Rig rig{chain_of(1, pn_55d3, "gap = '20s'")};
    for (int press = 0; press < 30; ++press) {
        rig.order(1, "remote_key=up");
    }
    rig.run_until_results(30);
    CHECK(rig.now_ms() == 300'000);
    rig.run_for(1h);
    CHECK(std::ranges::count(rig.results, "d1 remote_key=up ok") == std::ssize(rig.done));
    CHECK(std::ranges::count(rig.results, "d1 remote_key=up expired") == 30 - std::ssize(rig.done));
    CHECK(rig.done.size() > 10);
}

TEST_CASE("stopping finishes the exchange in flight, expires the rest, and saves") {
    Rig rig{chain_of(1, lcd8205, rarely)};
    rig.settle();
    rig.order(1, "volume=1 brightness=2");
    rig.port.bus().stop(rig.now + 1200ms);
    rig.order(1, "contrast=3");
    rig.run_for(1200ms);
    CHECK(rig.port.bus().has_stopped());
    CHECK(rig.results ==
          Lines{"d1 brightness=2 expired", "d1 contrast=3 expired", "d1 volume=1 ok"});
    CHECK(rig.done == Lines{"d1 volume=1", "d1 save_settings=PRESS"});
}

TEST_CASE("stopping does not wait for a silent display past its deadline") {
    Rig rig{chain_of(1, pn_55d3, rarely, "tcp://screen")};
    rig.settle();
    rig.lose_replies(1);
    rig.order(1, "volume=1");
    rig.port.bus().stop(rig.now + 1200ms);
    rig.port.turn(rig.now);
    rig.run_for(1200ms);
    CHECK(rig.port.bus().has_stopped());
    CHECK(rig.results == Lines{"d1 volume=1 timeout"});
}

}  // namespace
}  // namespace d2m::test
