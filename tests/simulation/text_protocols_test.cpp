#include "tests/support/catch.hpp"
#include "tests/support/text_line.hpp"

namespace d2m::test {
namespace {

TEST_CASE("an LG is never polled with a request that acts, and in standby only for its power") {
    Rig rig{chain_of(1, "lg-signage")};
    rig.run_for(20min);
    CHECK(rig.state(1).online());
    for (const char* acting : {"dd ", "mc ", "ju ", "fk "}) {
        CHECK_FALSE(has(requests_in(rig.wire), acting));
    }
    rig.change(1, "power=OFF");
    rig.settle();
    rig.run_for(20min);
    CHECK(rig.wire.size() > 100);
    CHECK(rig.starting("6B 61").size() == rig.wire.size());
}

TEST_CASE("a doubled reply is not taken for that to a command with the same second letter") {
    Rig rig{chain_of(1, "lg-tv", rarely)};
    rig.change(1, "backlight_level=80");
    rig.settle();
    answer_once(rig, "kg", {{20ms, "g 01 OK32x"}, {100ms, "g 01 OK32x"}});
    rig.order(1, "contrast?");
    rig.order(1, "backlight_level?");
    rig.run_for(10s);
    CHECK(rig.events == Lines{"d1 refreshed"});
}

TEST_CASE("a bare value that comes long after its timeout is not taken for another") {
    const auto delay = GENERATE(Duration{11s}, Duration{14s}, Duration{25s});
    Rig rig{"[displays.d0]\nmodel = 'sharp-pn'\nport = '/dev/ttyS90'\n" + std::string{rarely}};
    rig.change(0, "contrast=7");
    rig.settle();
    // It answers in order, so nothing comes before the late reply.
    const TimePoint awake = rig.now + delay;
    rig.port.line.on_broken_gap = nullptr;
    rig.port.line.tamper = [&, queued = 0](const Served& /*served*/,
                                           std::vector<Burst>& reply) mutable {
        if (rig.now < awake) {
            reply.front().delay = awake - rig.now + (20ms * ++queued);
        }
    };
    rig.order(0, "?");
    rig.run_for(3min);
    CHECK(rig.events == Lines{"d0 refreshed"});
}

TEST_CASE("after a lost reply, regular polls do not keep commands waiting") {
    Rig rig{on_lan("pjlink", "poll_interval = '1s'")};
    rig.run_for(1min);
    rig.forget();
    answer_once(rig, "POWR ?", {});
    rig.run_until([&] { return has(requests_in(rig.wire), "POWR ?"); });
    rig.run_for(GENERATE(500ms, 1500ms, 3000ms));
    rig.port.hang_up(rig.now);
    rig.run_for(40s);
    rig.order(1, "power=OFF");
    rig.run_for(15s);
    CHECK(rig.results == Lines{"d1 power=OFF ok"});
}

TEST_CASE("a reply that a serial server owes from its last connection answers no other write") {
    Rig rig{chain_of(1, "epson-projector", rarely, "tcp://192.0.2.1:6000")};
    rig.settle();
    rig.port.line.on_broken_gap = nullptr;
    rig.port.line.tamper = [&](const Served& served, std::vector<Burst>& reply) {
        if (text_of(served.request).starts_with("FREEZE ON")) {
            reply.front().delay = 8500ms;
        } else if (text_of(served.request).starts_with("BRIGHT ") && rig.writes().size() > 2) {
            reply.clear();
        }
    };
    rig.display(1).behaviour.refuses = {"brightness"};
    rig.order(1, "freeze=ON");
    rig.run_for(1s);
    rig.port.hang_up(rig.now);
    rig.order(1, "freeze=OFF brightness=100");
    rig.run_until_results(3);
    CHECK_FALSE(has(rig.results, "brightness=100 ok"));
}

TEST_CASE("a report that a serial server still owes does not replace a newer value") {
    Rig rig{chain_of(1, "viewsonic-lfd", rarely, "tcp://192.0.2.1:6000")};
    rig.settle();
    answer_once(rig, "gf", {{3s, "801rf030\r"}});
    rig.order(1, "volume?");
    rig.run_for(1s);
    rig.change(1, "volume=5");
    rig.port.hang_up(rig.now);
    rig.run_for(1min);
    CHECK(rig.events == Lines{"d1 volume=5", "d1 refreshed"});
}

TEST_CASE("a late report is not taken for a notification of the present value") {
    Rig rig{chain_of(1, "viewsonic-lfd", rarely)};
    rig.settle();
    rig.display(1).behaviour.lag = 5s;
    rig.order(1, "volume=5");
    rig.run_for(4500ms);
    answer_once(rig, "gf", {{3s, "801rf030\r"}});
    rig.order(1, "volume?");
    rig.run_for(2200ms);
    rig.port.hang_up(rig.now);
    rig.run_for(1min);
    CHECK(rig.events == Lines{"d1 volume=5", "d1 refreshed"});
}

TEST_CASE("a Sharp down the chain is selected before each request, and WAIT earns more time") {
    Rig rig{chain_of(2, "sharp-pn", rarely)};
    rig.settle();
    answer_once(rig, "INPS0014", {{20ms, "WAIT\r\n"}, {25s, "OK 002\r\n"}});
    rig.order(2, "source=displayport");
    rig.run_until_results(1);
    CHECK(rig.results == Lines{"d2 source=displayport ok"});
    CHECK(requests_in(rig.wire) == Lines{"IDSL0002\r", "INPS0014\r"});
    CHECK(rig.done == Lines{"d2 source=displayport"});
}

TEST_CASE("a notification updates its value at once, and answers no request") {
    Rig rig{on_lan("sony-bravia", rarely)};
    rig.settle();
    rig.port.line.inject(bytes_of("*SNVOLU0000000000000055\n"), rig.now);
    rig.run_for(50ms);
    CHECK(rig.events == Lines{"d1 volume=55"});
    CHECK(rig.wire.empty());

    answer_once(rig, "*SCAMUT",
                {{5ms, "*SNAMUT0000000000000000\n"}, {90ms, "*SAAMUTNNNNNNNNNNNNNNNN\n"}});
    rig.order(1, "mute=ON");
    rig.run_until_results(1);
    CHECK(rig.results == Lines{"d1 mute=ON refused"});
}

TEST_CASE("the prompt of an Epson's event is no acknowledgement, and its state has other codes") {
    Rig rig{chain_of(1, "epson-projector", rarely)};
    rig.settle();
    rig.display(1).behaviour.refuses = {"freeze"};
    answer_once(rig, "FREEZE ON", {{5ms, "IMEVENT=0001 04 00000000 00000000\r:"}, {1s, "ERR\r:"}});
    rig.order(1, "freeze=ON");
    rig.run_for(500ms);
    CHECK(rig.results.empty());
    CHECK(rig.known(1, "power_mode") == "cooling");
    rig.run_until_results(1);
    CHECK(rig.results == Lines{"d1 freeze=ON refused"});
}

TEST_CASE("an Epson may take 100 s to acknowledge power on, and its rounding confirms a write") {
    Rig rig{chain_of(1, "epson-projector")};
    rig.change(1, "power=OFF");
    rig.display(1).behaviour.forgets = {"volume"};
    rig.settle();
    answer_once(rig, "PWR ON", {{100s, ":"}});
    rig.order(1, "power=ON volume=33");
    rig.run_until_results(2);
    CHECK(rig.results == Lines{"d1 power=ON ok", "d1 volume=33 ok"});
    rig.change(1, "volume=35");
    rig.run_for(15s);
    CHECK(rig.known(1, "volume") == "35");
    CHECK(rig.writes().size() == 2);
    CHECK_FALSE(has(rig.events, "offline"));
}

TEST_CASE("a BenQ's volume is stepped to its target, with or without an echo") {
    Rig rig{chain_of(1, "benq-projector", rarely)};
    rig.port.line.set_echo(GENERATE(false, true));
    rig.settle();
    rig.order(1, "volume=46");
    rig.run_until_results(1);
    CHECK(rig.results == Lines{"d1 volume=46 ok"});
    CHECK(requests_in(rig.writes()) == Lines(3, "*vol=+#\r"));
    CHECK(rig.known(1, "volume") == "45");
}

TEST_CASE("a BenQ's echo is no acknowledgement, even if noise has spoilt it or the last one") {
    Rig rig{chain_of(1, "benq-projector", rarely)};
    const auto [of_read, of_write] = GENERATE(table<std::string, std::string>({
        {"\xAA*freeze=?#\r\n", "*freeze=on#\r\n"},
        {"*fre\xE5ze=?#\r\n", "*freeze=on#\r\n"},
        {"*freeze=?#\r\n", "\xAA*freeze=on#\r\n"},
    }));
    std::string echo;
    rig.port.line.on_broken_gap = nullptr;
    rig.port.line.tamper = [&](const Served& served, std::vector<Burst>& reply) {
        const Bytes first = echo.empty() ? served.request : bytes_of(std::exchange(echo, ""));
        reply.front().bytes = concatenate(first, reply.front().bytes);
    };
    rig.settle();
    echo = of_read;
    rig.order(1, "freeze?");
    rig.run_for(1s);
    echo = of_write;
    rig.display(1).behaviour.refuses = {"freeze"};
    rig.order(1, "freeze=ON");
    rig.run_until_results(1);
    CHECK(rig.results == Lines{"d1 freeze=ON refused"});
}

TEST_CASE("a line without an end is dropped at its limit") {
    Rig rig{chain_of(1, "viewsonic-lfd", rarely)};
    rig.settle();
    answer_once(rig, "gf", {{5ms, std::string(600, '8') + "801rf099\r"}});
    rig.order(1, "volume?");
    rig.run_for(30s);
    CHECK(rig.events == Lines{"d1 refreshed"});
}

}  // namespace
}  // namespace d2m::test
