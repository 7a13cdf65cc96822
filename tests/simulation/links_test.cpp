// Adapters that echo, LAN ports that close, and the silence between Modbus frames.

#include <algorithm>

#include "support/text.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/rig.hpp"

namespace d2m::test {
namespace {

BusSettings without_polls(std::string_view tables) {
    BusSettings settings = config_with(tables).ports.at(0).bus;
    settings.polls = false;
    return settings;
}

TEST_CASE("an echo is never an acknowledgement, and an acknowledgement never an echo") {
    const bool echoes = GENERATE(true, false);
    const bool is_alive = GENERATE(true, false);
    const bool write_is_first = GENERATE(true, false);
    const std::string tables = chain_of(1, GENERATE(po_55, pn_55d3, philips, lcd8205));
    Rig rig{write_is_first ? without_polls(tables) : config_with(tables).ports.at(0).bus};
    rig.port.line.set_echo(echoes);
    rig.run_for(write_is_first ? 0s : 200s);
    rig.forget();
    rig.display(1).behaviour.unplugged = !is_alive;
    rig.order(1, "power=OFF");
    rig.run_for(1min);
    CHECK(rig.results == Lines{is_alive ? "d1 power=OFF ok" : "d1 power=OFF timeout"});
    CHECK((rig.known(1, "power") == "OFF") == is_alive);
    CHECK(rig.writes().size() == (is_alive ? 1 : 3));
    CHECK(rig.state(1).counters().bad_frames == 0);
}

TEST_CASE("behind an echo, a refusal is a refusal and every value is read") {
    Rig rig{chain_of(1, GENERATE(po_55, lcd8205))};
    rig.port.line.set_echo(true);
    rig.settle();
    CHECK(rig.known(1, "temperature") == "38");
    rig.display(1).behaviour.refuses = {"volume"};
    rig.order(1, "volume=1");
    rig.run_until_results(1);
    CHECK(rig.results == Lines{"d1 volume=1 refused"});
}

TEST_CASE("a line without an echo is recognised in spite of doubles, noise and ignored reads") {
    Rig rig{without_polls(chain_of(1, po_55))};
    const std::string fault = GENERATE("doubles", "noise", "ignores reads");
    rig.port.line.tamper = [&](const Served& served, std::vector<Burst>& bursts) {
        if (fault == "doubles") {
            bursts.push_back({60ms, served.reply});
        } else if (fault == "noise") {
            bursts.front().bytes = concatenate(Bytes(12, 0xFF), served.reply);
        } else if (served.is_read) {
            bursts.clear();
        }
    };
    rig.order(1, "auto_adjust=PRESS volume=1");
    rig.run_until_results(2);
    CHECK(rig.results == Lines{"d1 auto_adjust=PRESS ok", "d1 volume=1 ok"});
}

TEST_CASE("an adapter that is swapped for another kind is found out anew") {
    const bool echoed_before = GENERATE(true, false);
    Rig rig{chain_of(1, po_55)};
    rig.port.line.set_echo(echoed_before);
    rig.settle();
    rig.port.hang_up(rig.now);
    rig.port.line.set_echo(!echoed_before);
    rig.display(1).behaviour.unplugged = !echoed_before;
    rig.order(1, "volume=1");
    rig.run_until_results(1);
    CHECK(rig.results == Lines{echoed_before ? "d1 volume=1 ok" : "d1 volume=1 timeout"});
}

TEST_CASE("every key press reaches a LAN port that closes after each reply, once") {
    const std::string tables = chain_of(1, pn_55d3, "", "tcp://screen");
    const bool polls = GENERATE(true, false);
    Rig rig{polls ? config_with(tables).ports.at(0).bus : without_polls(tables)};
    rig.port.closes_after_reply = GENERATE(0ms, 200ms, 900ms);
    rig.run_for(polls ? 200s : 0s);
    CHECK(rig.log == (polls ? Lines{"d1: online"} : Lines{}));
    rig.forget();
    for (int press = 0; press < 6; ++press) {
        rig.order(1, "remote_key=down");
    }
    rig.run_for(8s);
    CHECK(rig.results == Lines(6, "d1 remote_key=down ok"));
    CHECK(rig.done == Lines(6, "d1 remote_key=down"));
}

TEST_CASE("a port that no longer closes after each reply is used at full speed again") {
    Rig rig{chain_of(1, pn_55d3, "", "tcp://screen")};
    rig.port.closes_after_reply = 200ms;
    rig.run_for(1min);
    rig.port.closes_after_reply.reset();
    rig.settle();
    rig.order(1, "?");
    rig.run_for(1500ms);
    CHECK(rig.events == Lines{"d1 refreshed"});
    CHECK(rig.port.opens.empty());
}

TEST_CASE("a read that makes the display hang up backs off, and is logged once") {
    Rig rig{chain_of(1, pn_55d3, "", "tcp://screen")};
    if (GENERATE(true, false)) {
        rig.port.closes_after_reply = 200ms;
    }
    const Bytes serial_number = hex("A6 01 00 00 00 03 01 15 B0");
    bool was_asked = false;
    rig.port.line.tamper = [&](const Served& served, std::vector<Burst>& bursts) {
        was_asked = served.request == serial_number;
        bursts.resize(was_asked ? 0 : 1);
    };
    while (rig.now_ms() < 3'600'000) {
        rig.run_for(100ms);
        if (std::exchange(was_asked, false)) {
            rig.port.hang_up(rig.now);
        }
    }
    CHECK(rig.starting(to_hex(serial_number)).size() <= 7);
    CHECK(
        rig.log ==
        Lines{"d1: online",
              "d1: cannot read serial_number: it closes the connection when it is asked for that"});
    CHECK(rig.known(1, "operating_hours") == "1200");
}

TEST_CASE("Modbus frames are 3.5 characters apart even if the model has no gap") {
    const auto [format, least_ms] = GENERATE(table<LineFormat, double>(
        {{{4800}, 3.5 * 11 / 4.8}, {{1200, Parity::even, 2}, 3.5 * 12 / 1.2}, {{115200}, 1.75}}));
    BusSettings settings = config_with(chain_of(3, po_55)).ports.at(0).bus;
    auto model = std::make_shared<Model>(*model_named(po_55));
    model->timing = {};
    settings.line = format;
    for (DisplaySettings& display : settings.displays) {
        display.model = model;
        display.timing = {};
    }
    Rig rig{settings};
    rig.run_until([&] { return rig.wire.size() == 12; });
    for (std::size_t at = 1; at < rig.wire.size(); ++at) {
        const double gap_ms = rig.wire[at].start_ms - rig.wire[at - 1].end_ms;
        CHECK(gap_ms >= least_ms);
        CHECK(gap_ms < least_ms + 3);
    }
}

}  // namespace
}  // namespace d2m::test
