#include "tests/support/catch.hpp"
#include "tests/support/rig.hpp"

namespace d2m::test {
namespace {

TEST_CASE("a display that ignores a change of power gives no ok, and the error names the setting") {
    const std::string model = GENERATE("hdmi-cec", "ddc-ci");
    const bool is_on = GENERATE(false, true);
    Rig rig{chain_of(1, model, "", "hdmi:HDMI-A-1")};
    rig.change(1, is_on ? "power=ON" : "power=OFF");
    rig.settle();
    rig.display(1).behaviour.forgets = {"power"};
    const TimePoint start = rig.now;
    rig.order(1, is_on ? "power=OFF" : "power=ON");
    rig.run_until_results(1);
    CHECK_THAT(rig.results.at(0), mentions("refused"));
    CHECK_THAT(rig.errors.at(0), mentions(is_on ? model_named(model)->power_off_hint : "menu"));
    CHECK(rig.now - start < (is_on ? 20s : 70s));
    CHECK_FALSE(has(rig.events, "power="));
}

TEST_CASE("a television that takes a minute to admit that it is on gives ok") {
    Rig rig{chain_of(1, "hdmi-cec", "", "hdmi:HDMI-A-1")};
    rig.change(1, "power=OFF");
    rig.settle();
    rig.display(1).behaviour.lag = 58s;
    rig.order(1, "power=ON source=this");
    rig.run_until_results(2);
    CHECK(rig.results == Lines{"d1 power=ON ok", "d1 source=this ok"});
}

TEST_CASE("what a television announces shows at once, and polling writes nothing") {
    Rig rig{chain_of(1, "hdmi-cec", rarely, "hdmi:HDMI-A-1")};
    rig.settle();
    for (const char* change : {"source=hdmi3", "power=OFF", "power=ON"}) {
        rig.change(1, change);
        rig.port.line.announce(rig.display(1), 0, rig.now);
        rig.run_for(1s);
        CHECK(has(rig.events, change));
        rig.run_for(1min);
    }
    rig.run_for(3h);
    CHECK(rig.writes().empty());
    CHECK(rig.wire.size() < 40);
}

TEST_CASE("an input that was set while the television did not tell its power stays unknown") {
    Rig rig{chain_of(1, "hdmi-cec", "", "hdmi:HDMI-A-1")};
    rig.change(1, "power=OFF");
    rig.display(1).behaviour.withholds = {"power"};
    rig.run_for(10s);
    rig.order(1, "source=hdmi2");
    rig.run_until_results(1);
    rig.display(1).behaviour.withholds.clear();
    rig.change(1, "power=ON");
    rig.run_for(1min);
    CHECK(rig.known(1, "power") == "ON");
    CHECK_FALSE(has(rig.events, "source=hdmi2"));
}

TEST_CASE("a monitor that is deaf for a moment does not go offline") {
    Rig rig{chain_of(1, "ddc-ci", "poll_interval = '1s'", "hdmi:HDMI-A-1")};
    rig.settle(20s);
    rig.display(1).behaviour.unplugged = true;
    rig.run_for(3s);
    rig.display(1).behaviour.unplugged = false;
    rig.run_for(20s);
    CHECK(rig.events.empty());
}

}  // namespace
}  // namespace d2m::test
