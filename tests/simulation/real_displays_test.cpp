// What people have reported of real displays, and what makers' manuals say against the usual.

#include "tests/support/catch.hpp"
#include "tests/support/text_line.hpp"

namespace d2m::test {
namespace {

std::string one_sharp(std::string_view extra = "") {
    return fmt::format("[displays.d0]\nmodel = 'sharp-pn'\nport = '/dev/ttyS90'\n{}", extra);
}

/// Gives the orders one after the other, and returns the writes that they took.
Lines writes_for(Rig& rig, int address, const Lines& orders) {
    rig.forget();
    for (const std::string& order : orders) {
        rig.order(address, order);
        rig.run_until_results(rig.results.size() + 1);
    }
    return requests_in(rig.writes());
}

TEST_CASE("a projector that mutes only both is blanked with the next code, but never for mute") {
    Rig rig{on_lan("pjlink", rarely)};
    const std::string no = "%1AVMT=ERR2\r";
    answer_always(
        rig, {{"%1AVMT 11\r", no}, {"%1AVMT 10\r", no}, {"%1AVMT 21\r", no}, {"%1AVMT 20\r", no}});
    rig.settle();
    CHECK(writes_for(rig, 1,
                     {"screen_mute=ON", "screen_mute=OFF", "screen_mute=TOGGLE", "mute=ON"}) ==
          Lines{"%1AVMT 11\r", "%1AVMT 31\r", "%1AVMT 10\r", "%1AVMT 30\r", "%1AVMT 31\r",
                "%1AVMT 21\r"});
    CHECK(rig.results == Lines{"d1 screen_mute=ON ok", "d1 screen_mute=OFF ok",
                               "d1 screen_mute=ON ok", "d1 mute=ON refused"});
}

TEST_CASE("a projector that is only busy does not get the code that mutes its sound too") {
    Rig rig{on_lan("pjlink", rarely)};
    rig.settle();
    answer_once(rig, "AVMT 11", {{20ms, "%1AVMT=ERR3\r"}});
    CHECK(writes_for(rig, 1, {"screen_mute=ON"}) == Lines{"%1AVMT 11\r"});
}

TEST_CASE("an input's codes are tried in turn, from the one that worked last") {
    Rig sharp{one_sharp(rarely)};
    sharp.settle();
    answer_always(sharp, {{"INPS0010\r", "ERR\r\n"}});
    CHECK(writes_for(sharp, 0, {"source=hdmi", "source=hdmi"}) ==
          Lines{"INPS0010\r", "INPS0009\r", "INPS0009\r"});
    answer_always(sharp, {{"INPS0009\r", "ERR\r\n"}});
    CHECK(writes_for(sharp, 0, {"source=hdmi"}) == Lines{"INPS0009\r", "INPS0010\r"});
    CHECK(sharp.results == Lines{"d0 source=hdmi ok"});
    answer_always(sharp, {{"INPS0009\r", "ERR\r\n"}, {"INPS0010\r", "ERR\r\n"}});
    CHECK(writes_for(sharp, 0, {"source=hdmi"}) == Lines{"INPS0010\r", "INPS0009\r"});
    CHECK(sharp.results == Lines{"d0 source=hdmi refused"});

    Rig lg{chain_of(1, "lg-signage", rarely)};
    lg.settle();
    answer_always(lg, {{"xb 01 92\r", "b 01 NG92x"}, {"xb 01 a2\r", "b 01 NGa2x"}});
    CHECK(writes_for(lg, 1, {"source=hdmi3"}).back() == "xb 01 c2\r");
    CHECK(lg.results == Lines{"d1 source=hdmi3 ok"});
}

TEST_CASE("what a projector refuses while it warms is read as soon as it is warm") {
    Rig rig{on_lan("pjlink")};
    const bool is_started_by_gateway = GENERATE(true, false);
    if (is_started_by_gateway) {
        rig.change(1, "power=OFF");
        rig.settle();
        rig.order(1, "power=ON");
    }
    const TimePoint warm = rig.now + 15s;
    answer_with(rig, [&](const std::string& request, std::string reply) {
        if (rig.now < warm && request == "%1POWR ?\r") {
            reply = "%1POWR=3\r";
        } else if (rig.now < warm && (request.contains("INPT") || request.contains("AVMT"))) {
            reply = request.substr(0, 6) + "=ERR3\r";
        }
        return Says{{20ms, reply}};
    });
    rig.run_for(is_started_by_gateway ? 19s : 21s);
    CHECK(rig.known(1, "source") == "rgb");
    CHECK(rig.known(1, "screen_mute") == "OFF");
}

TEST_CASE("a refusal in the place of a value is a refusal") {
    Rig rig{chain_of(1, "benq-projector")};
    rig.change(1, "power=OFF");
    rig.display(1).behaviour.forgets = {"power"};
    rig.settle();
    answer_always(rig,
                  {{"*pow=?#\r", "*POW=Block item#\r\n"}, {"*pow=on#\r", "*POW=Block item#\r\n"}});
    rig.order(1, "power=ON");
    rig.run_for(1min);
    CHECK(rig.results.empty());
    CHECK(rig.events.empty());
    rig.display(1).behaviour.forgets = {};
    answer_always(rig, {});
    rig.run_for(5s);
    CHECK(rig.results == Lines{"d1 power=ON ok"});
}

TEST_CASE("a display that only echoes is offline for a steady reason, and acknowledges nothing") {
    Rig rig{chain_of(1, "benq-projector")};
    const std::string ending = GENERATE(as<std::string>{}, "\r\n", "\n", "\r\r\n");
    answer_with(rig, [&](const std::string& request, const std::string& /*reply*/) {
        return Says{{20ms, ">" + std::string{trim(request)} + ending}};
    });
    rig.order(1, "power=ON");
    rig.run_for(10min);
    CHECK(rig.results == Lines{"d1 power=ON timeout"});
    CHECK(rig.events.empty());
    REQUIRE(rig.reasons.size() == 1);
    CHECK_THAT(rig.reasons.front(), mentions("echoes each request"));
}

TEST_CASE("a second echo is neither a value nor an acknowledgement") {
    Rig rig{chain_of(1, "benq-projector", rarely)};
    rig.port.line.set_echo(GENERATE(false, true));
    answer_with(rig, [](const std::string& request, const std::string& reply) {
        return Says{{30ms, request + "\n" + request + "\n"}, {200ms, reply}};
    });
    rig.display(1).behaviour.refuses = {"freeze"};
    rig.settle();
    CHECK(rig.known(1, "power") == "ON");
    CHECK(rig.known(1, "source") == "hdmi");
    writes_for(rig, 1, {"freeze=ON", "mute=ON"});
    CHECK(rig.results == Lines{"d1 freeze=ON refused", "d1 mute=ON ok"});
}

TEST_CASE("a piece of a garbled echo is no name, however often it comes") {
    Rig rig{chain_of(1, "benq-projector", rarely)};
    const std::string left = GENERATE(">*modelna\xED\xE5\r", "?#");
    answer_with(rig, [&](const std::string& request, const std::string& reply) {
        return Says{{30ms, request.contains("modelname") ? left : reply}};
    });
    rig.settle();
    CHECK(rig.known(1, "power") == "ON");
    CHECK(rig.known(1, "model_name") == "unknown");
}

TEST_CASE("an event that is out of date does not undo a change") {
    Rig rig{chain_of(1, "epson-projector")};
    rig.settle();
    if (GENERATE(true, false)) {
        rig.order(1, "power=OFF");
    } else {
        rig.change(1, "power=OFF");
    }
    rig.run_until([&] { return rig.known(1, "power") == "OFF"; });
    rig.run_for(GENERATE(100ms, 1000ms, 9000ms));
    rig.port.line.inject(bytes_of("IMEVENT=0001 03 00000002 00000000\r:"), rig.now);
    rig.run_for(1min);
    CHECK_FALSE(has(rig.events, "power=ON"));
}

TEST_CASE("a write with an odd answer or none is settled by reading it back") {
    Rig rig{on_lan("pjlink", rarely)};
    rig.settle();
    const auto [answer, patience] =
        GENERATE(table<std::string, Duration>({{"%1powr=0\r", 4s}, {"Done\r", 12s}, {"", 12s}}));
    answer_always(rig, {{"%1POWR 0\r", answer}});
    const bool obeys = GENERATE(true, false);
    if (!obeys) {
        rig.display(1).behaviour.forgets = {"power"};
    }
    rig.order(1, "power=OFF");
    rig.run_for(obeys ? patience : 1min);
    const std::string failure = answer.starts_with('%') ? "refused" : "timeout";
    CHECK(rig.results == Lines{"d1 power=OFF " + (obeys ? "ok" : failure)});
    CHECK(rig.writes().size() == (obeys ? 1 : 3));
    CHECK_FALSE(has(rig.events, "offline"));
}

TEST_CASE("an acknowledgement of another value is not one") {
    Rig rig{chain_of(1, "lg-tv", rarely)};
    rig.settle();
    rig.display(1).behaviour.forgets = {"volume"};
    answer_always(rig, {{"kf 01 0c\r", "f 01 OK1ex"}, {"mc 01 43\r", "c 01 OK02x"}});
    writes_for(rig, 1, {"volume=12", "remote_key=menu"});
    CHECK(rig.results == Lines{"d1 volume=12 refused", "d1 remote_key=menu timeout"});
    CHECK(rig.events.empty());
}

TEST_CASE("a lost acknowledgement of a binary write costs a read, and no second write") {
    const std::string model = GENERATE(as<std::string>{}, po_55, pn_55d3, multisync, "samsung-mdc");
    Rig rig{chain_of(1, model, rarely)};
    rig.settle();
    rig.lose_replies(1);
    CHECK(writes_for(rig, 1, {"source=vga"}).size() == 1);
    CHECK(rig.results == Lines{"d1 source=vga ok"});
}

TEST_CASE("a name in Latin-1 is shown, and one that noise has damaged is not") {
    Rig rig{on_lan("pjlink", rarely)};
    answer_with(rig, [is_first = true](const std::string& request, std::string reply) mutable {
        if (request.contains("NAME")) {
            reply =
                "%1NAME=M\xF8"
                "derum\r";
        } else if (request.contains("INF1") && std::exchange(is_first, false)) {
            reply = "%1INF1=S\xC9M\r";
        }
        return Says{{20ms, reply}};
    });
    rig.run_for(5s);
    CHECK(rig.known(1, "device_name") == "Møderum");
    CHECK(rig.known(1, "brand") == "SIM");
}

TEST_CASE("the log says how to add a code, or that sources has left it out") {
    Rig rig{chain_of(1, "epson-projector", "sources = ['hdmi', 'vga']")};
    const auto [code, words] = GENERATE(
        table<std::string, std::string>({{"E7", "source = { more_options = { code_e7 = 0xE7 } }"},
                                         {"A0", "hdmi2, which is not in this display's sources"}}));
    answer_always(rig, {{"SOURCE?\r", "SOURCE=" + code + "\r:"}});
    rig.run_for(1min);
    INFO(join(rig.log));
    CHECK(has(rig.log, words));
}

TEST_CASE("the copy of a bare reply never becomes another value") {
    const int copy_after = GENERATE(130, 200, 260, 400, 900);
    const int turnaround = GENERATE(20, 120);
    const std::string doubled = GENERATE(as<std::string>{}, "POWR", "VOLM", "");
    Rig rig{one_sharp("poll_interval = '2s'")};
    // A display sends one line at a time.
    std::vector<TimePoint> taken;
    const auto free_after = [&](Duration delay) {
        while (std::ranges::any_of(taken, [&](TimePoint time) {
            return std::chrono::abs(rig.now + delay - time) < 6ms;
        })) {
            delay += 1ms;
        }
        std::erase_if(taken, [&](TimePoint time) { return time + 1s < rig.now; });
        taken.push_back(rig.now + delay);
        return delay;
    };
    answer_with(rig, [&](const std::string& request, const std::string& reply) {
        Says says{{free_after(turnaround * 1ms), reply}};
        if (request.starts_with(doubled)) {
            says.emplace_back(free_after((turnaround + copy_after) * 1ms), reply);
        }
        return says;
    });
    rig.run_for(10min);
    CAPTURE(copy_after, turnaround, doubled);
    Lines truth{"d0 online"};
    for (const Attribute& attribute : rig.display(0).model().attributes) {
        truth.push_back(fmt::format("d0 {}={}", attribute.name(), rig.actual(0, attribute.name())));
    }
    CHECK(rig.events.size() == truth.size());
    std::erase_if(rig.events,
                  [&](const std::string& event) { return std::ranges::count(truth, event) > 0; });
    CAPTURE(rig.events);
    CHECK(rig.events.empty());
}

TEST_CASE("the copy of an acknowledgement does not acknowledge the next write") {
    Rig rig{one_sharp()};
    answer_with(rig, [](const std::string& request, const std::string& reply) {
        return request.starts_with("POWR") ? Says{{20ms, reply}, {220ms, reply}}
                                           : Says{{150ms, reply}};
    });
    rig.display(0).behaviour.refuses = {"mute"};
    rig.settle();
    rig.order(0, "power=ON mute=ON");
    rig.run_until_results(2);
    CHECK(rig.results == Lines{"d0 power=ON ok", "d0 mute=ON refused"});
}

TEST_CASE("a reply that may have been a copy is warning enough for the next writes") {
    Rig rig{one_sharp(rarely)};
    rig.display(0).behaviour.refuses = {"mute"};
    rig.settle();
    // The copy of the power's 1 passes for the input, whose own reply is lost.
    answer_with(rig, [](const std::string& request, const std::string& reply) {
        return request.starts_with("POWR") ? Says{{20ms, reply}, {310ms, reply}} : Says{};
    });
    rig.order(0, "power?");
    rig.order(0, "source?");
    rig.run_until([&] { return rig.wire.size() == 2; });
    rig.order(0, "power=ON mute=ON");
    rig.run_until_results(2);
    CHECK(rig.results == Lines{"d0 power=ON ok", "d0 mute=ON timeout"});
}

TEST_CASE("a display with a mac that refuses power on in standby is woken") {
    Rig rig{on_lan("lg-signage", "mac = '02:00:00:00:00:01'")};
    rig.change(1, "power=OFF");
    rig.settle();
    rig.display(1).behaviour.forgets = {"power"};
    answer_always(rig, {{"ka 01 01\r", "a 01 NG01x"}});
    rig.order(1, "power=ON");
    rig.run_for(8s);
    CHECK(rig.magic_packets > 0);
    CHECK(rig.results.empty());
    rig.change(1, "power=ON");
    rig.run_for(5s);
    CHECK(rig.results == Lines{"d1 power=ON ok"});
}

TEST_CASE("a ViewSonic's answer to a broadcast does no harm") {
    Rig rig{chain_of(2, "viewsonic-lfd", rarely)};
    rig.settle();
    for (const int address : {1, 2}) {
        auto order = order_from(rig.display(address).model(), "volume=5 mute=ON");
        std::get<Command>(order).broadcast = 1;
        rig.port.bus().submit(rig.state(address).id(), order, rig.now);
    }
    rig.port.turn(rig.now);
    rig.run_for(1min);
    CHECK(requests_in(rig.writes()) == Lines{"899s5005\r", "899s6001\r"});
    CHECK(rig.writes().front().answered);
    CHECK(rig.results.size() == 4);
    CHECK(rig.errors.empty());
}

}  // namespace
}  // namespace d2m::test
