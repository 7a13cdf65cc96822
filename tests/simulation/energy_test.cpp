#include <nlohmann/json.hpp>

#include "support/text.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/dice.hpp"
#include "tests/support/shop.hpp"

namespace d2m::test {
namespace {

std::string with_watts(std::string_view watts) {
    return fmt::format("displays.d1 = {{ model = '{}', port = '/dev/tty1'{}{} }}\n", pn_55d3,
                       watts.empty() ? "" : ", watts = ", watts);
}

double used(const Shop& shop) {
    return parse_number(shop.retained("d1/energy-used")).value();
}

TEST_CASE("energy is counted while a display is known to be on or in standby") {
    Shop shop{with_watts("{ on = 140, standby = 2 }")};
    shop.run_for(10h);
    CHECK(std::abs(used(shop) - 1.4) < 0.003);
    shop.publish("d1/power/set", "OFF");
    shop.run_for(10h);
    CHECK(std::abs(used(shop) - 1.42) < 0.003);

    shop.publish("d1/power/set", "ON");
    shop.run_for(1h);
    shop.display("d1").behaviour.unplugged = true;
    shop.run_for(10h);
    CHECK(std::abs(used(shop) - 1.56) < 0.006);
    CHECK(Json::parse(shop.retained("d1/info"))["watts"].dump() == R"({"on":140,"standby":2})");
}

TEST_CASE("a total never falls, and an outage adds at most five minutes to it") {
    Shop shop{with_watts("600")};
    double highest = 0;
    shop.broker.on_sent = [&](const Message& message) {
        if (message.topic.ends_with("/energy-used")) {
            CHECK(parse_number(message.payload).value() >= highest);
            highest = parse_number(message.payload).value();
        }
    };
    Dice dice{1};
    Duration running{};
    for (int round = 0; round < 20; ++round) {
        const Duration time = 20s + (1s * dice.below(900));
        shop.run_for(time);
        running += time;
        if (round % 2 == 0) {
            shop.restart(5h);
        } else {
            shop.cut_power(round % 4 == 1 ? 5s : 5h, round % 3 == 0 ? 5h : 0h);
        }
    }
    shop.run_for(20s);
    CHECK(highest > 0.6 * ratio(running - 2min, 1h));
    CHECK(highest < 0.6 * ratio(running + (10 * 5min), 1h));
}

TEST_CASE("a reload adds, changes and removes watts, and the total goes on") {
    Shop shop{with_watts("")};
    shop.run_for(1h);
    CHECK(shop.retained("d1/energy-used").empty());
    CHECK(Json::parse(shop.retained("d1/info"))["watts"].is_null());
    for (const char* watts : {"100", "200", ""}) {
        shop.reload(Shop::config_of(with_watts(watts)));
        shop.run_for(1h);
    }
    CHECK(shop.retained("d1/energy-used").empty());
    shop.restart(1h);
    shop.reload(Shop::config_of(with_watts("100")));
    shop.run_for(1h);
    CHECK(std::abs(used(shop) - 0.4) < 0.003);
}

}  // namespace
}  // namespace d2m::test
