#include "tests/support/catch.hpp"
#include "tests/support/rig.hpp"

namespace d2m::test {
namespace {

TEST_CASE("a refused login is named, tried again only rarely, and not hurried by commands") {
    const std::string model =
        GENERATE("pjlink", "sharp-pn", "panasonic-display", "epson-projector", "jvc-projector");
    Rig rig{on_lan(model, GENERATE("password = 'sesame'", ""))};
    const auto configured = std::exchange(rig.port.account.password, "other");
    INFO(model << " " << configured.value_or("without a password"));
    for (int command = 0; command < 6; ++command) {
        rig.run_for(9s);
        rig.order(1, "power=ON");
    }
    rig.run_for(5s);
    CHECK(rig.port.opens.size() <= 2);
    CHECK(rig.results == Lines(6, "d1 power=ON timeout"));
    CHECK_THAT(rig.state(1).offline_reason(), mentions("password"));
    rig.run_for(59min);
    CHECK(rig.port.opens.size() <= 14);
    CHECK(rig.reasons.size() == 1);
    for (const Lines& lines : {rig.log, rig.errors, rig.reasons}) {
        CHECK_FALSE(has(lines, "sesame"));
    }

    rig.port.account.password = configured;
    rig.run_for(6min);
    CHECK(rig.state(1).online());
}

TEST_CASE("a LAN port that closes after each reply, or when idle, is no outage") {
    const std::string model = GENERATE("pjlink", "panasonic-display", "sony-bravia");
    INFO(model);
    Rig rig{on_lan(model, model == "sony-bravia" ? "" : "password = 'sesame'")};
    rig.port.closes_after_reply = GENERATE(Duration{0s}, Duration{3s});
    rig.run_for(5min);
    CHECK(rig.log == Lines{"d1: online"});
    rig.order(1, "screen_mute=ON");
    rig.run_for(1min);
    CHECK(rig.results == Lines{"d1 screen_mute=ON ok"});
    CHECK(rig.state(1).online());
    CHECK_FALSE(has(rig.events, "offline"));
    CHECK(rig.log.size() == 1);
}

TEST_CASE("a projector that is serving another client is no outage, until that lasts") {
    Rig rig{on_lan("pjlink")};
    rig.settle();
    rig.port.can_open = false;
    rig.port.hang_up(rig.now);
    rig.order(1, "mute=ON");
    rig.run_for(25s);
    rig.port.can_open = true;
    rig.run_for(10s);
    CHECK(rig.results == Lines{"d1 mute=ON ok"});
    CHECK_FALSE(has(rig.events, "offline"));

    rig.port.can_open = false;
    rig.port.hang_up(rig.now);
    rig.run_for(45s);
    CHECK_FALSE(rig.state(1).online());
}

TEST_CASE("power on waits for a projector that is cooling, and the rest of the command follows") {
    const std::string model = GENERATE("pjlink", "epson-projector");
    INFO(model);
    Rig rig{on_lan(model)};
    rig.change(1, "power_mode=cooling");
    rig.settle();
    CHECK(rig.known(1, "power") == "OFF");
    rig.order(1, "power=ON screen_mute=ON");
    rig.run_for(100s);
    CHECK(rig.results.empty());
    CHECK(rig.known(1, "power") == "OFF");
    rig.change(1, "power_mode=standby");
    rig.run_for(20s);
    CHECK(rig.results == Lines{"d1 power=ON ok", "d1 screen_mute=ON ok"});
    CHECK(rig.known(1, "power_mode") == "on");
}

TEST_CASE("a refused power on is not ok because of a report from before the refusal") {
    Rig rig{chain_of(1, "benq-projector", "poll_interval = '1s'")};
    rig.settle();
    rig.order(1, "brightness=100");
    rig.order(1, "power=ON");
    rig.run_until_results(1);
    rig.change(1, "power=OFF");
    rig.display(1).behaviour.withholds = {"power"};
    rig.run_for(1min);
    CHECK(rig.results == Lines{"d1 brightness=100 ok"});
}

}  // namespace
}  // namespace d2m::test
