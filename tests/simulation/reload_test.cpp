#include "tests/support/catch.hpp"
#include "tests/support/dice.hpp"
#include "tests/support/shop.hpp"

namespace d2m::test {
namespace {

std::string chain_with(const std::vector<int>& addresses, std::string_view model = po_55_basic,
                       std::string_view extra = "") {
    std::string tables;
    for (const int address : addresses) {
        tables += fmt::format(
            "[displays.d{0}]\nmodel = '{1}'\nport = '/dev/ttyS90'\naddress = {0}\n{2}\n", address,
            model, address == 3 ? extra : "");
    }
    return tables;
}

Lines retained_with(const Shop& shop, std::string_view part) {
    Lines topics;
    for (const auto& [topic, payload] : shop.broker.retained) {
        if (topic.contains(part)) {
            topics.push_back(topic);
        }
    }
    return topics;
}

TEST_CASE(
    "a chain keeps its connection, values, waiting commands and gaps when one display leaves") {
    Shop shop{chain_with({1, 2, 3})};
    shop.run_for(1min);
    shop.publish("all/set", R"({"volume":1,"source":"vga"})");
    shop.run_for(GENERATE(Duration{10ms}, Duration{300ms}, Duration{600ms}));
    shop.topics.clear();
    shop.reload(Shop::config_of(chain_with({3, 2})));
    shop.run_for(1min);
    CHECK(shop.results.size() == 6);
    CHECK(has(shop.results, "d1 volume=1 expired"));
    for (const char* key : {"d2", "d3"}) {
        CHECK(has(shop.results, fmt::format("{} volume=1 ok", key)));
        CHECK_FALSE(has(shop.topics, fmt::format("{}/availability", key)));
        CHECK_FALSE(has(shop.topics, fmt::format("{}/info", key)));
    }
    CHECK(shop.port(0).opens.size() == 1);
    CHECK(shop.broker.connections == 1);
    CHECK(retained_with(shop, "/d1/").empty());
    CHECK(retained_with(shop, "_d1_").empty());
}

TEST_CASE("a changed display loses only what it no longer has, and a new name disturbs nothing") {
    Shop shop{chain_with({1, 3})};
    shop.broker.settings.limits.has_wildcards = GENERATE(true, false);
    shop.run_for(1min);
    shop.reload(Shop::config_of(chain_with({1, 3}, po_55_basic, "name = 'Door'")));
    shop.run_for(100ms);
    CHECK_THAT(shop.retained("d3/info"), mentions("Door"));
    CHECK(shop.retained("d3/availability") == "online");
    shop.reload(Shop::config_of(chain_with({1, 3}, po_55_basic, "disable = ['volume']") +
                                "[groups.new]\ndisplays = ['d3']"));
    shop.run_for(1min);
    CHECK(shop.retained("d3/volume").empty());
    CHECK(shop.retained("d3/source") == "hdmi");
    CHECK_THAT(shop.broker.retained.at(retained_with(shop, "_d3_").at(0)), !mentions("d3/volume"));
    shop.publish("new/power/set", "OFF");
    shop.run_for(5s);
    CHECK(shop.results == Lines{"d3 power=OFF ok"});
}

TEST_CASE("what is removed while the broker is away leaves it later, and new settings reconnect") {
    const std::string schedule =
        "presets.a.volume = 1\nschedules.shop = { displays = ['d1'], default = 'a' }\n";
    Shop shop{schedule + chain_with({1, 2})};
    shop.run_for(1min);
    CHECK(retained_with(shop, "shop").size() == 3);
    shop.broker.fail_until(shop.now + 10s, false, shop.now);
    shop.reload(Shop::config_of(chain_with({1})));
    shop.run_for(1min);
    CHECK(retained_with(shop, "shop").empty());
    CHECK(retained_with(shop, "_d2_").empty());
    CHECK(retained_with(shop, "/d2/").empty());
    shop.reload(Shop::config_of("mqtt.keepalive = '9s'\n" + chain_with({1})));
    shop.run_for(1min);
    CHECK(shop.broker.connections == 3);
    CHECK(shop.retained("bridge/availability") == "online");
    CHECK(shop.port(0).opens.size() == 1);
}

TEST_CASE("no document stays if discovery ends and then a display goes while the broker is away") {
    Shop shop{chain_with({1, 2})};
    shop.run_for(1min);
    REQUIRE(retained_with(shop, "_d2_").size() == 1);
    shop.broker.fail_until(shop.now + 10s, false, shop.now);
    const std::string no_discovery = "home_assistant.enabled = false\n";
    shop.reload(Shop::config_of(no_discovery + chain_with({1, 2})));
    shop.reload(Shop::config_of(no_discovery + chain_with({1})));
    const bool comes_back = GENERATE(false, true);
    if (comes_back) {
        shop.reload(Shop::config_of(chain_with({1})));
    }
    shop.run_for(1min);
    CHECK(retained_with(shop, "_d2_").empty());
    CHECK(retained_with(shop, "homeassistant/").size() == (comes_back ? 2 : 0));
}

TEST_CASE("a broadcast that is still waiting does not reach a display that has been removed") {
    const auto wall_of = [](const std::vector<int>& addresses, std::string_view keys) {
        return chain_with(addresses, po_55) +
               fmt::format("[groups.wall]\ndisplays = [{}]\nbroadcast = true\n", keys);
    };
    Shop shop{wall_of({1, 2, 3}, "'d1', 'd2', 'd3'")};
    shop.run_for(3min);

    shop.publish("wall/mute/set", "TOGGLE");
    shop.publish("wall/source/set", "vga");
    shop.run_for(2ms);
    shop.reload(Shop::config_of(wall_of({1, 2}, "'d1', 'd2'")));
    shop.run_for(1min);
    REQUIRE(has(shop.results, "d3 source=vga expired"));
    CHECK(has(shop.results, "d1 source=vga ok"));
    CHECK_FALSE(has(shop.writes, "d3 source=vga"));
}

TEST_CASE(
    "through any run of reloads, every command gets one result and the broker ends up right") {
    const std::string model =
        GENERATE(as<std::string>{}, po_55_basic, pn_55d3, "lg-signage", "sharp-pn");
    INFO(model);
    Shop shop{chain_with({1, 2, 3}, model)};
    shop.run_for(10s);
    Dice dice{7};
    const std::vector<Config> configs{
        Shop::config_of(chain_with({1, 2, 3}, model)), Shop::config_of(chain_with({2}, model)),
        Shop::config_of(chain_with({3, 2}, model, "settle_time = '8s'")),
        Shop::config_of(chain_with({3, 1, 2}, model))};
    for (int round = 0; round < 300; ++round) {
        shop.publish(fmt::format("d{}/set", 1 + dice.below(3)),
                     fmt::format(R"({{"id":"c{}.","volume":{}}})", round, dice.below(100)));
        shop.run_for(dice.up_to(dice.one_in(2) ? 40ms : 1500ms));
        shop.reload(dice.pick(configs));
    }
    shop.reload(configs[2]);
    shop.run_for(2min);
    for (int round = 0; round < 300; ++round) {
        INFO(round);
        CHECK(std::ranges::count_if(shop.results, [&](const std::string& line) {
                  return line.ends_with(fmt::format(" c{}.", round));
              }) == 1);
    }
    CHECK_FALSE(std::ranges::any_of(shop.results, [](const std::string& line) {
        return line.starts_with("d2") && !line.contains(" ok") && !line.contains("superseded");
    }));
    CHECK(retained_with(shop, "/d1/").empty());
    CHECK(retained_with(shop, "_d1_").empty());
    for (const std::string key : {"d2", "d3"}) {
        CHECK(shop.retained(key + "/volume") == shop.actual(key, "volume"));
        CHECK(retained_with(shop, "_" + key + "_").size() == 1);
    }
}

}  // namespace
}  // namespace d2m::test
