// Displays that acknowledge first and act later, boot in silence, or are switched by their remote.

#include <algorithm>

#include "support/text.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/rig.hpp"

namespace d2m::test {
namespace {

/// The values that one attribute of d1 was published with.
Lines history_of(const Rig& rig, std::string_view attribute) {
    const std::string start = fmt::format("d1 {}=", attribute);
    Lines values;
    for (const std::string& event : rig.events) {
        if (event.starts_with(start)) {
            values.push_back(event.substr(start.size()));
        }
    }
    return values;
}

TEST_CASE("an acknowledged value is published once while the display catches up") {
    const auto [before, attribute, value] = GENERATE(table<const char*, const char*, const char*>({
        {"power=OFF", "power", "ON"},
        {"power=ON", "power", "OFF"},
        {"power=ON", "source", "vga"},
        {"power=ON", "volume", "5"},
        {"power=ON", "brightness", "5"},
    }));
    Rig rig{chain_of(1, GENERATE(po_55, pn_55d3, lcd8205, philips, multisync),
                     GENERATE("", "poll_interval = '1s'"))};
    rig.change(1, before);
    rig.settle();
    rig.display(1).behaviour.lag = GENERATE(200ms, 2s, 5s);
    rig.order(1, fmt::format("{}={}", attribute, value));
    rig.run_for(6min);
    CHECK(rig.results == Lines{fmt::format("d1 {}={} ok", attribute, value)});
    CHECK(history_of(rig, attribute) == Lines{value});
}

TEST_CASE("a value that is set and set back is not confirmed by the report from before both") {
    Rig rig{chain_of(1, GENERATE(po_55, pn_55d3), "poll_interval = '1s'")};
    rig.settle();
    rig.display(1).behaviour.lag = 4s;
    rig.order(1, "volume=5");
    rig.run_for(2s);
    rig.order(1, "volume=30");
    rig.run_for(1min);
    CHECK(history_of(rig, "volume") == Lines{"5", "30"});
}

TEST_CASE("a write that the display forgets or changes is corrected within 10 s") {
    Rig rig{chain_of(1, GENERATE(po_55, philips, lcd8205), rarely)};
    const auto [order, kept] = GENERATE(table<std::string, std::string>(
        {{"volume=7", "volume=30"}, {"volume=7", "volume=9"}, {"power=ON", "power=OFF"}}));
    rig.change(1, kept);
    rig.settle();
    rig.display(1).behaviour.forgets = {"volume", "power"};
    rig.order(1, order);
    rig.run_for(5s);
    CHECK(rig.events == Lines{"d1 " + order});
    rig.run_for(5s);
    CHECK(rig.events == Lines{"d1 " + order, "d1 " + kept});
}

TEST_CASE("power on may take as long as a warm_up that is stated") {
    Rig rig{chain_of(1, po_55, "warm_up = '20s'")};
    rig.change(1, "power=OFF");
    rig.settle();
    rig.display(1).behaviour.lag = 18s;
    rig.order(1, "power=ON");
    rig.run_for(1min);
    CHECK(history_of(rig, "power") == Lines{"ON"});
}

TEST_CASE("a display that is slower than allowed for is not left wrong until its next poll") {
    const auto [keys, history] = GENERATE(
        table<const char*, Lines>({{"", {"5", "30", "5"}}, {"settle_time = '15s'", {"5"}}}));
    Rig rig{chain_of(1, po_55, keys)};
    rig.settle(30s);
    rig.display(1).behaviour.lag = 12s;
    rig.order(1, "volume=5");
    rig.run_for(25s);
    CHECK(history_of(rig, "volume") == history);
}

TEST_CASE("a write whose acknowledgements are lost is still found to have acted") {
    Rig rig{chain_of(1, po_55)};
    rig.settle(30s);
    rig.display(1).behaviour.lag = 5s;
    rig.lose_replies(3);
    rig.order(1, "volume=5");
    rig.run_for(15s);
    CHECK(rig.results == Lines{"d1 volume=5 ok"});
    CHECK(history_of(rig, "volume") == Lines{"5"});
}

TEST_CASE("a prompt display costs one read-back, and a slow one two") {
    const auto [lag, requests] = GENERATE(table<Duration, std::size_t>({{0s, 2}, {3s, 3}}));
    Rig rig{chain_of(1, po_55, rarely)};
    rig.settle();
    rig.display(1).behaviour.lag = lag;
    rig.order(1, "brightness=5");
    rig.run_for(1min);
    CHECK(rig.wire.size() == requests);
}

TEST_CASE("shared frames and toggles build on what was acknowledged") {
    Rig rig{chain_of(1, pn_55d3)};
    rig.settle();
    rig.display(1).behaviour.lag = GENERATE(200ms, 4s);
    for (const char* order :
         {"brightness=10", "contrast=20", "wall_columns=2", "wall_rows=3", "wall_enabled=TOGGLE",
          "wall_enabled=TOGGLE", "wall_enabled=TOGGLE"}) {
        rig.order(1, order);
        rig.run_until_results(rig.results.size() + 1);
    }
    rig.run_for(1min);
    CHECK(rig.done == Lines{"d1 brightness=10", "d1 contrast=20", "d1 wall_columns=2",
                            "d1 wall_rows=3", "d1 wall_enabled=ON", "d1 wall_enabled=OFF",
                            "d1 wall_enabled=ON"});
    CHECK(rig.events == rig.done);
}

TEST_CASE("a shared frame is read again when a value that went unanswered is replaced") {
    Rig rig{chain_of(1, pn_55d3, rarely)};
    rig.settle();
    rig.order(1, "brightness=4 tint=20");
    rig.run_until([&] { return !rig.writes().empty(); });
    rig.port.line.drop_output(rig.now);
    rig.run_for(700ms);
    rig.order(1, "brightness=33");
    rig.run_for(1min);
    CHECK(rig.done == Lines{"d1 brightness=4", "d1 tint=20", "d1 brightness=33"});
}

TEST_CASE("a value that another write's frame has put back is not confirmed too early") {
    Rig rig{chain_of(1, pn_55d3, "settings_interval = '1s'")};
    rig.settle();
    rig.display(1).behaviour.lag = 5s;
    rig.order(1, "tint=20");
    rig.run_until([&] { return !rig.writes().empty(); });
    rig.port.line.drop_output(rig.now);
    rig.lose_replies(2);
    rig.run_until_results(1);
    rig.order(1, "brightness=33");
    rig.run_until_results(2);
    rig.run_for(2s);
    rig.order(1, "tint=20");
    rig.run_for(1min);
    CHECK(history_of(rig, "tint") == Lines{"20"});
}

TEST_CASE("a write without an acknowledgement waits for a slow display") {
    Rig rig{chain_of(1, lcd8205, rarely)};
    rig.settle();
    rig.display(1).behaviour.lag = GENERATE(1s, 5s);
    rig.order(1, "wiper=ON");
    rig.run_for(1min);
    CHECK(rig.results == Lines{"d1 wiper=ON ok"});
    CHECK(rig.events == Lines{"d1 wiper=ON"});
}

TEST_CASE("a write without an acknowledgement is refused only after the display has had its time") {
    Rig rig{chain_of(1, lcd8205, rarely)};
    rig.settle();
    rig.display(1).behaviour.forgets = {"wiper"};
    rig.order(1, "wiper=ON");
    rig.run_until_results(1);
    CHECK(rig.errors == Lines{"the display refused: it kept OFF"});
    CHECK(rig.now_ms() - rig.starting("F5").at(2).end_ms >= 7000);
    CHECK(rig.events.empty());
}

TEST_CASE("power on gets its warm-up although the display was believed to be on") {
    Rig rig{chain_of(1, GENERATE(po_55, pn_55d3, lcd8205), rarely)};
    rig.settle();
    rig.display(1).behaviour = {.warm_up = 8s, .silent_in_warm_up = true, .lag = GENERATE(0s, 2s)};
    rig.change(1, "power=OFF");
    rig.order(1, "power=ON source=vga auto_adjust=PRESS");
    rig.run_for(1min);
    CHECK(rig.results == Lines{"d1 power=ON ok", "d1 source=vga ok", "d1 auto_adjust=PRESS ok"});
    CHECK_THAT(join(rig.events), !mentions("offline") && !mentions("power="));
}

TEST_CASE("power on goes ahead of the writes that cannot succeed without it") {
    Rig rig{chain_of(1, philips, "mac = '02:00:00:00:00:01'", "tcp://192.0.2.1")};
    rig.settle();
    rig.change(1, "power=OFF");
    if (GENERATE(true, false)) {
        rig.port.can_open = false;
        rig.port.hang_up(rig.now);
    }
    rig.run_for(GENERATE(0s, 100s));
    rig.order(1, "volume=5");
    rig.order(1, "power=ON");
    rig.run_for(5s);
    rig.port.can_open = true;
    rig.run_until_results(2);
    CHECK(rig.results == Lines{"d1 power=ON ok", "d1 volume=5 ok"});
}

TEST_CASE("a display that is on keeps its commands in order") {
    Rig rig{chain_of(1, po_55)};
    rig.settle();
    for (const char* order : {"contrast=1", "volume=5", "power=ON"}) {
        rig.order(1, order);
    }
    rig.run_until_results(3);
    CHECK(rig.results == Lines{"d1 contrast=1 ok", "d1 volume=5 ok", "d1 power=ON ok"});
}

TEST_CASE("a value that keeps being refused becomes unknown, and returns with the source") {
    Rig rig{chain_of(1, philips, "settings_interval = '1h'")};
    rig.settle();
    Behaviour& behaviour = rig.display(1).behaviour;
    auto& refused = GENERATE(true, false) ? behaviour.refuses : behaviour.withholds;
    const bool by_remote = GENERATE(true, false);
    const auto choose = [&](const char* source) {
        if (by_remote) {
            rig.change(1, source);
        } else {
            rig.order(1, source);
        }
    };

    refused = {"brightness"};
    choose("source=media_player");
    rig.run_until([&] { return rig.known(1, "brightness") == "unknown"; });
    CHECK(rig.starting("05 01 00 33").size() == 3);
    CHECK(rig.now_ms() - rig.starting("05 01 00 33").at(0).start_ms < 3000);

    rig.run_for(40min);
    refused.clear();
    choose("source=hdmi");
    rig.run_for(by_remote ? 6s : 1s);
    CHECK(history_of(rig, "brightness") == Lines{"unknown", "50"});
}

TEST_CASE("on a chain that is too long, a refused value does not wait a round for each try") {
    Rig rig{chain_of(4, lcd8205_basic, "poll_interval = '1s'\nsettings_interval = '10s'")};
    rig.run_for(10min);
    Behaviour& behaviour = rig.display(1).behaviour;
    (GENERATE(true, false) ? behaviour.refuses : behaviour.withholds) = {"brightness"};
    rig.forget();
    rig.run_until([&] { return rig.known(1, "brightness") == "unknown"; });
    const auto tries = rig.starting("01 30 41 30 43 30 36 02 30 30 31 30");
    CHECK(tries.size() == 3);
    CHECK(tries.back().start_ms - tries.front().start_ms < 20'000);
}

TEST_CASE("a display that refuses because it is off or starting keeps its values") {
    Rig rig{chain_of(1, GENERATE(pn_55d3, philips, lcd8205))};
    rig.settle();
    rig.display(1).behaviour.warm_up = 20s;
    rig.run_for(GENERATE(0s, 1s, 3s));
    for (const char* power : {"power=OFF", "power=ON"}) {
        rig.change(1, power);
        rig.order(1, "brightness?");
        rig.run_for(2min);
    }
    CHECK_THAT(join(rig.events), !mentions("unknown"));
}

TEST_CASE("a value that was refused for good during a start is read again when that is over") {
    Rig rig{on_lan("pjlink")};
    rig.settle();
    rig.change(1, "power=OFF");
    rig.settle();
    rig.display(1).behaviour.refuses = {"source"};
    rig.display(1).behaviour.warm_up = 100s;
    rig.order(1, "power=ON");
    for (int refusal = 0; refusal < 4; ++refusal) {
        rig.run_for(10s);
        rig.order(1, "source?");
    }
    rig.run_for(10s);
    rig.display(1).behaviour.refuses = {};
    rig.change(1, "source=digital");
    rig.run_for(2min);
    CHECK(rig.known(1, "source") == "digital");
}

TEST_CASE("a level that cannot be read is published whenever its frame overwrites it") {
    Rig rig{chain_of(1, pn_55d3)};
    rig.change(1, "audio_out_volume=80");  // Set before the gateway started
    rig.settle();
    for (const char* order : {"volume=10", "volume=11", "audio_out_volume=40", "volume=12"}) {
        rig.order(1, order);
        rig.run_for(1s);
        CHECK(rig.known(1, "audio_out_volume") == rig.actual(1, "audio_out_volume"));
    }
    rig.order(1, "audio_out_volume=41");
    rig.lose_replies(3);  // The read ahead of the write has been answered.
    rig.run_for(1min);
    CHECK(history_of(rig, "audio_out_volume") == Lines{"10", "11", "40", "unknown"});
}

}  // namespace
}  // namespace d2m::test
