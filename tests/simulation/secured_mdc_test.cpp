#include "tests/support/catch.hpp"
#include "tests/support/rig.hpp"
#include "tests/support/shop.hpp"

namespace d2m::test {
namespace {

constexpr const char* server = "tcp://192.0.2.1:4001";

TEST_CASE("a chain of Samsungs works inside TLS, with the PIN of any of them") {
    Rig rig{chain_of(2, "samsung-mdc", "", server) + "password = '0042'"};
    rig.port.account.password = "0042";
    rig.settle();
    rig.order(1, "volume=5");
    rig.order(2, "volume=6");
    rig.run_for(10s);
    rig.port.hang_up(rig.now);
    rig.order(1, "volume=7");
    rig.run_for(1min);
    CHECK(rig.results == Lines{"d1 volume=5 ok", "d2 volume=6 ok", "d1 volume=7 ok"});
    CHECK(rig.port.opens.size() == 1);
    CHECK(rig.log.empty());
}

TEST_CASE("the secured protocol is spoken whenever the display greets with it") {
    Rig rig{on_lan("samsung-mdc", "password = '0042'")};
    for (const bool is_secured : {false, true, false, true}) {
        INFO(is_secured);
        rig.port.account.password = is_secured ? std::optional{"0042"} : std::nullopt;
        rig.port.hang_up(rig.now);
        rig.run_for(1min);
        rig.forget();
        rig.order(1, "volume=5");
        rig.run_for(1s);
        CHECK(rig.results == Lines{"d1 volume=5 ok"});
    }
}

TEST_CASE("a Samsung that wants a PIN and has none configured says so, until it no longer does") {
    Rig rig{on_lan("samsung-mdc")};
    rig.port.account.password = "0042";
    rig.run_for(5min);
    REQUIRE(rig.reasons.size() == 1);
    CHECK_THAT(rig.reasons.front(), mentions("secured protocol; set password"));

    rig.port.account.password.reset();
    rig.run_for(1min);
    CHECK(rig.state(1).online());
}

TEST_CASE("a wrong PIN is named, and sent once for each reload") {
    const auto tables = [](const std::string& pin) {
        return on_lan("samsung-mdc", "password = '" + pin + "'");
    };
    Shop shop{tables("1111")};
    VirtualPort& port = shop.port(0);
    port.account.password = "0042";
    port.hang_up(shop.now);
    port.opens.clear();
    const auto reason = [&] { return port.bus().displays().front().offline_reason(); };
    for (int hour = 0; hour < 3; ++hour) {
        shop.publish("d1/power/set", "ON");
        shop.run_for(1h);
    }
    CHECK(port.opens.size() == 1);
    CHECK_THAT(reason(), mentions("the PIN is wrong"));
    CHECK_THAT(reason(), !mentions("1111"));

    shop.reload(Shop::config_of(tables("1111")));
    shop.run_for(1h);
    CHECK(port.opens.size() == 2);

    shop.reload(Shop::config_of(tables("0042")));
    shop.run_for(30s);
    CHECK(port.bus().displays().front().online());
}

TEST_CASE("a secured Samsung that has another model in the file gets a reason that says so") {
    Rig rig{chain_of(1, philips, "", server)};
    rig.port.greeting = bytes_of("MDCSTART<<TLS>>");
    rig.port.hangs_up_at_once = GENERATE(false, true);
    rig.display(1).behaviour.unplugged = true;
    rig.run_for(5min);
    REQUIRE(rig.reasons.size() == 1);
    CHECK(has(rig.reasons, "give it the model samsung-mdc"));
}

}  // namespace
}  // namespace d2m::test
