// Replies that owners have published from their own displays, each with the model that gave it.

#include "tests/support/catch.hpp"
#include "tests/support/text_line.hpp"

namespace d2m::test {
namespace {

constexpr const char* lone_samsung =
    "[displays.d0]\nmodel = 'samsung-mdc'\nport = 'tcp://192.0.2.1'";

/// The display gives this reply to each request that starts with these bytes.
void answer_frames(Rig& rig, const std::string& start, const std::string& reply) {
    rig.port.line.tamper = [=](const Served& served, std::vector<Burst>& bursts) {
        if (starts_with(served.request, hex(start))) {
            bursts = {{10ms, hex(reply)}};
        }
    };
}

TEST_CASE("a BenQ W1000 refuses its model name without the * and the #") {
    Rig rig{chain_of(1, "benq-projector")};
    answer_always(rig, {{"*modelname=?#\r", "*modelname=?#\r\nIllegal format\r\n"}});
    rig.settle();
    CHECK(rig.state(1).online());
    CHECK(rig.known(1, "model_name") == "unknown");
    CHECK(rig.known(1, "power") == "ON");
}

TEST_CASE("a BenQ runs its echo and its reply together, and may name another command") {
    Rig rig{chain_of(1, "benq-projector")};
    answer_always(rig, {{"*ltim=?#\r", "\r\n>*ltim=?#*LTIM=427#\r\n"},
                        {"*bri=?#\r", "\r\n>*bri=?#*CON=12#\r\n"}});
    rig.settle();
    CHECK(rig.state(1).online());
    CHECK(rig.known(1, "lamp_hours") == "427");
    CHECK(rig.known(1, "brightness") == "unknown");
}

TEST_CASE("a BenQ W1100 sends its prompt, its echo and its reply on lines of their own") {
    Rig rig{chain_of(1, "benq-projector")};
    answer_with(rig, [](const std::string& request, const std::string& reply) {
        return Says{{95ms, ">"},
                    {150ms, "\r\n"},
                    {165ms, std::string{trim(request)} + "\r\n\r\n"},
                    {220ms, reply}};
    });
    rig.settle();
    rig.order(1, "mute=ON");
    rig.run_until_results(1);
    CHECK(rig.results == Lines{"d1 mute=ON ok"});
    CHECK(rig.actual(1, "mute") == "ON");
    CHECK(rig.known(1, "model_name") == "W1070");
}

TEST_CASE("a BenQ in standby does not answer for its model name at all") {
    Rig rig{chain_of(1, "benq-projector")};
    rig.change(1, "power=OFF");
    answer_with(rig, [&](const std::string& request, const std::string& reply) {
        const bool is_silent = !request.contains("pow") && rig.actual(1, "power") == "OFF";
        return Says{{20ms, is_silent ? "\r\n" : reply}};
    });
    rig.run_for(5min);
    CHECK(std::ranges::count(rig.events, "d1 offline") == 0);
    rig.order(1, "power=ON");
    rig.run_for(3min);
    CHECK(rig.results == Lines{"d1 power=ON ok"});
    CHECK(rig.known(1, "model_name") == "W1070");
}

TEST_CASE("an Optoma X351 gives its PJLink class in words") {
    Rig rig{on_lan("pjlink")};
    answer_always(rig, {{"%1CLSS ?\r", "%1CLSS=Class 1\r"}});
    rig.settle();
    rig.order(1, "source=digital");
    rig.run_until_results(1);
    CHECK(rig.results == Lines{"d1 source=digital ok"});
}

TEST_CASE("an NEC projector in standby refuses all of PJLink but power, even its inputs") {
    Rig rig{on_lan("pjlink")};
    rig.change(1, "power=OFF");
    answer_with(rig, [&](const std::string& request, const std::string& reply) {
        const bool refuses = !request.contains("POWR") && rig.actual(1, "power") == "OFF";
        return Says{{20ms, refuses ? request.substr(0, 6) + "=ERR3\r" : reply}};
    });
    rig.settle();
    CHECK(rig.known(1, "power") == "OFF");
    rig.change(1, "power=ON");
    rig.run_for(20s);
    CHECK(rig.known(1, "source") == "rgb");
    CHECK(rig.known(1, "input_list") == "11 12 21 31 32 51 61");
}

TEST_CASE("a PJLink projector says nothing for a while after it is switched off") {
    Rig rig{on_lan("pjlink")};
    rig.settle();
    rig.order(1, "power=OFF");
    rig.run_until_results(1);
    const TimePoint back = rig.now + 12s;
    answer_with(rig, [&](const std::string& /*request*/, const std::string& reply) {
        return rig.now < back ? Says{} : Says{{20ms, reply}};
    });
    rig.run_for(2min);
    CHECK(rig.results == Lines{"d1 power=OFF ok"});
    CHECK(std::ranges::count(rig.events, "d1 offline") == 0);
    CHECK(rig.known(1, "power") == "OFF");
}

TEST_CASE("an Epson takes almost five seconds to report its power") {
    Rig rig{chain_of(1, "epson-projector")};
    answer_with(rig, [](const std::string& request, const std::string& reply) {
        return Says{{request == "PWR?\r" ? 4800ms : 20ms, reply}};
    });
    rig.run_for(3min);
    rig.order(1, "screen_mute=ON");
    rig.run_for(6s);
    CHECK(rig.results == Lines{"d1 screen_mute=ON ok"});
    CHECK(std::ranges::count(rig.events, "d1 offline") == 0);
}

TEST_CASE("an Epson EH-TW9300 obeys power off, and answers three minutes later") {
    Rig rig{chain_of(1, "epson-projector")};
    rig.settle();
    TimePoint deaf_until = long_ago;
    answer_with(rig, [&](const std::string& request, const std::string& reply) {
        if (rig.now < deaf_until) {
            return Says{};
        }
        deaf_until = request == "PWR OFF\r" ? rig.now + 3min : deaf_until;
        return Says{{request == "PWR OFF\r" ? Duration{3min} : 20ms, reply}};
    });
    rig.order(1, "power=OFF");
    rig.run_for(5min);
    CHECK(rig.results == Lines{"d1 power=OFF ok"});
    CHECK(rig.writes().size() == 1);
    CHECK(rig.known(1, "power") == "OFF");
}

TEST_CASE("a Samsung without sound reports FF for its volume and its mute") {
    Rig rig{lone_samsung};
    answer_frames(rig, "AA 00", "AA FF 00 09 41 00 01 FF FF 21 10 00 00 79");
    rig.settle();
    CHECK(rig.known(0, "source") == "hdmi");
    CHECK(rig.known(0, "mute") == "unknown");
    CHECK(rig.known(0, "volume") == "unknown");
}

TEST_CASE("a Samsung obeys a write and acknowledges it with a wrong checksum") {
    Rig rig{lone_samsung};
    rig.settle();
    answer_frames(rig, "AA 12 00 01", "AA FF 00 03 41 12 1E 00");
    rig.order(0, "volume=30");
    rig.run_until_results(1);
    CHECK(rig.results == Lines{"d0 volume=30 ok"});
    CHECK(rig.writes().size() == 1);
}

TEST_CASE("a Samsung QB75R refuses one input for good, and takes the others") {
    Rig rig{lone_samsung};
    rig.settle();
    rig.display(0).behaviour.forgets = {"source"};
    answer_frames(rig, "AA 14 00 01 63", "AA FF 00 03 4E 14 01 65");
    rig.order(0, "source=url_launcher");
    rig.run_for(1min);
    rig.display(0).behaviour.forgets = {};
    rig.order(0, "source=hdmi2");
    rig.run_for(5s);
    CHECK(rig.results == Lines{"d0 source=url_launcher refused", "d0 source=hdmi2 ok"});
}

}  // namespace
}  // namespace d2m::test
