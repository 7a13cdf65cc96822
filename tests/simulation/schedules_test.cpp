#include <nlohmann/json.hpp>

#include "tests/support/catch.hpp"
#include "tests/support/shop.hpp"

namespace d2m::test {
namespace {

std::string shop_with(std::string_view keys = "", std::string_view display = "",
                      std::string_view model = pn_55d3) {
    return fmt::format(
        "presets.open = {{ power = 'ON', source = 'vga' }}\npresets.closed = {{ power = 'OFF' "
        "}}\n{}"
        "[schedules.shop]\ndisplays = ['d1']\ndefault = 'closed'\nperiods = [{{ from = '08:00', to "
        "= '20:00', preset = 'open' }}]\n{}\n",
        chain_of(1, model, display), keys);
}

TEST_CASE("a start in the middle of a period writes what differs, and no more") {
    Shop shop{shop_with()};
    shop.run_for(1min);
    CHECK(shop.results == Lines{"d1 source=vga ok schedule:shop"});
    CHECK(
        shop.retained("shop/status") ==
        R"({"preset":"open","next_preset":"closed","next_time":"2027-01-04T20:00:00+01:00","paused":false,"hold":null,"overrides":0})");
    CHECK(Json::parse(shop.retained("shop/week"))["changes"].size() == 15);
    shop.run_until("2027-01-04T19:59:59");
    CHECK(shop.take_writes() == Lines{"d1 source=vga"});
    shop.run_until("2027-01-04T20:00:01");
    CHECK(shop.take_writes() == Lines{"d1 power=OFF"});
    shop.display("d1").behaviour = {
        .warm_up = 15s, .silent_in_warm_up = GENERATE(false, true), .lag = 2s};
    shop.run_until("2027-01-05T08:01");
    CHECK(shop.take_writes() == Lines{"d1 power=ON"});
}

TEST_CASE("a change does not trust a value that was read long ago") {
    Shop shop{shop_with("", rarely), "2027-01-04T07:58"};
    shop.run_for(1min);
    shop.change("d1", "power=ON");
    shop.change("d1", "source=vga");
    shop.run_for(2min);
    CHECK(shop.take_writes() == Lines{"d1 power=OFF"});
}

TEST_CASE("a year without a broker has every change at its local time") {
    Shop shop{shop_with("", "poll_interval = '12h'\nsettings_interval = '168h'"),
              "2027-07-01T07:00"};
    shop.broker.fail_until(never, true, shop.now);
    shop.change("d1", "power=OFF");
    std::map<std::string, int> counts;
    shop.display("d1").on_change = [&](const SimulatedDisplay& /*display*/,
                                       const Attribute& attribute, const Value& value) {
        ++counts[fmt::format("{} {}={}", shop.config.zone.format(shop.time()).substr(11, 8),
                             attribute.name(), to_text(value))];
    };
    shop.run_until("2028-07-01T07:00");
    CHECK(counts == std::map<std::string, int>{{"08:00:00 power=ON", 366},
                                               {"08:00:00 source=vga", 1},
                                               {"20:00:00 power=OFF", 366}});
}

TEST_CASE("a stale clock that is stepped, forwards or backwards, applies the schedule again") {
    Shop shop{shop_with(), "2026-11-02T21:00"};
    shop.run_for(1min);
    shop.step_clock_to(GENERATE("2027-01-04T09:00", "2026-11-02T09:00"));
    shop.run_for(1min);
    CHECK(shop.take_writes() == Lines{"d1 power=OFF", "d1 power=ON", "d1 source=vga"});
    shop.change("d1", "source=hdmi");
    shop.step_clock_to(shop.config.zone.format(shop.time() - 10min));
    shop.run_for(1min);
    CHECK(shop.take_writes() == Lines{"d1 source=vga"});
    CHECK(Json::parse(shop.retained("shop/status"))["next_preset"] == "closed");
}

TEST_CASE("a display that was unplugged at the change follows when it is back") {
    Shop shop{shop_with(), "2027-01-04T19:58"};
    shop.run_for(1min);
    shop.display("d1").behaviour.unplugged = true;
    shop.run_for(1h);
    shop.display("d1").behaviour.unplugged = false;
    shop.run_for(2min);
    CHECK(shop.actual("d1", "power") == "OFF");
    CHECK(shop.results == Lines{"d1 source=vga ok schedule:shop", "d1 power=OFF ok schedule:shop"});
}

TEST_CASE(
    "power on goes to an offline display with Wake-on-LAN, backing off for as long as it should "
    "hold") {
    Shop shop{shop_with("", "mac = '02:00:00:00:00:01'"), "2027-01-04T18:00"};
    shop.display("d1").behaviour.unplugged = true;
    TimePoint last_packet = long_ago;
    shop.on_events = [&](const Port& /*port*/, const Events& events) {
        last_packet = events.to_wake.empty() ? last_packet : shop.now;
    };
    shop.run_for(20s);
    CHECK(shop.now - last_packet < 3s);
    shop.run_until("2027-01-04T20:01");
    CHECK(shop.now - last_packet < 7min);
    CHECK(shop.results.size() > 15);
    CHECK(shop.results.size() < 30);
    shop.run_for(2h);
    CHECK(shop.now - last_packet > 2h);
}

TEST_CASE("the remote has the last word, unless the value is enforced") {
    Shop shop{shop_with("enforce = ['power']")};
    shop.run_for(1min);
    shop.take_writes();
    shop.change("d1", "source=hdmi");
    shop.run_for(1min);
    shop.change("d1", "power=OFF");
    shop.run_for(7s);
    CHECK(shop.take_writes() == Lines{"d1 power=ON"});
    shop.run_for(1h);
    CHECK(shop.writes.empty());
}

TEST_CASE("a display that will not keep or take a value is asked less and less often") {
    Shop shop{shop_with("enforce = ['source']"), "2027-01-04T08:00"};
    (GENERATE(false, true) ? shop.display("d1").behaviour.forgets
                           : shop.display("d1").behaviour.refuses) = {"source"};
    shop.run_for(10min);
    CHECK(shop.results.size() >= 3);
    CHECK(shop.results.size() <= 6);
    shop.run_for(11h);
    CHECK(shop.results.size() <= 10);
}

TEST_CASE(
    "a command overrides one attribute until the next change, through an outage and a reload") {
    const std::string tables = shop_with("enforce = ['power', 'source']");
    Shop shop{tables};
    shop.run_for(1min);
    shop.publish("d1/source/set", "hdmi");
    shop.run_for(1min);
    shop.display("d1").behaviour.unplugged = true;
    shop.run_for(1min);
    shop.display("d1").behaviour.unplugged = false;
    shop.reload(Shop::config_of(
        shop_with("enforce = ['power', 'source']", GENERATE("", "poll_interval = '6s'"))));
    shop.change("d1", "power=OFF");
    shop.run_for(10min);
    CHECK(shop.actual("d1", "power") == "ON");
    CHECK(shop.actual("d1", "source") == "hdmi");
    shop.run_until("2027-01-05T08:01");
    CHECK(shop.actual("d1", "source") == "vga");
}

TEST_CASE("a paused schedule does nothing, and catches up when it runs again") {
    Shop shop{shop_with("enforce = ['power']"), "2027-01-04T19:50"};
    shop.run_for(1min);
    shop.publish("shop/paused/set", "ON");
    shop.publish("shop/paused/set", "maybe");
    shop.run_for(1h);
    CHECK(shop.actual("d1", "power") == "ON");
    CHECK_THAT(shop.retained("shop/status"),
               mentions(R"("preset":"closed","next)") && mentions(R"("paused":true)"));
    shop.publish("shop/paused/set", "OFF");
    shop.run_for(2s);
    CHECK(shop.results == Lines{"d1 source=vga ok schedule:shop", "shop paused=ON ok",
                                "shop null=null invalid", "shop paused=OFF ok",
                                "d1 power=OFF ok schedule:shop"});
}

TEST_CASE("a second schedule's values wait until the display is on") {
    Shop shop{shop_with("[presets.dim]\nbrightness = 9\n[schedules.light]\ndisplays = "
                        "['all']\nperiods = [{ from = '05:00', to = '09:00', preset = 'dim' }]"),
              "2027-01-04T04:00"};
    shop.run_until("2027-01-04T07:59");
    CHECK(shop.results == Lines{"d1 power=OFF ok schedule:shop"});
    shop.run_for(2min);
    CHECK(has(shop.results, "d1 brightness=9 ok schedule:light"));
}

TEST_CASE("a preset over MQTT gives each attribute its result") {
    Shop shop{"presets.loud = { volume = 90, wall_x = 2 }\n" + chain_of(1, pn_55d3)};
    shop.run_for(10s);
    shop.publish("d1/preset/set", "Loud");
    shop.run_for(1s);
    shop.publish("all/set", R"({"preset":"loud","volume":7,"id":"a"})");
    shop.publish("d1/preset/set", "lod");
    shop.run_for(1s);
    CHECK(shop.results == Lines{"d1 wall_x=2 unsupported", "d1 volume=90 ok",
                                "d1 wall_x=2 unsupported a", "d1 preset=lod invalid",
                                "d1 volume=7 ok a"});
}

TEST_CASE("one command, or a schedule, sets up a wall on every model that has wall settings") {
    const bool is_scheduled = GENERATE(false, true);
    for (const char* model : {pn_55d3, lcd8205, philips, "philips-sicp-zero-bezel", "samsung-mdc",
                              "lg-signage", "sharp-pn", "viewsonic-lfd"}) {
        INFO(model << (is_scheduled ? " by schedule" : ""));
        std::string tables =
            "groups.wall.layout = [['a', 'b', 'c'], ['d', 'e', '']]\npresets.up = { wall_enabled = "
            "true, wall_rows = 1 }\n";
        for (const char key : std::string_view{"abcde"}) {
            tables += fmt::format("displays.{0} = {{ model = '{1}', port = '/dev/tty{0}' }}\n", key,
                                  model);
        }
        Shop shop{tables +
                  (is_scheduled ? "schedules.s = { displays = ['wall'], default = 'up' }" : "")};
        shop.run_for(1min);
        if (!is_scheduled) {
            shop.publish("wall/wall_enabled/set", "ON");
        }
        shop.run_for(1min);
        const Model& kind = shop.display("e").model();
        const auto place = [&] {
            return shop.actual("e", "wall_columns") + shop.actual("e", "wall_rows") +
                   (kind.find("wall_x") ? shop.actual("e", "wall_x") + shop.actual("e", "wall_y")
                                        : shop.actual("e", "wall_position"));
        };
        CHECK(place() == (kind.find("wall_x") ? "3222" : "325"));
        const bool has_switch =
            kind.find("wall_enabled") && kind.attributes[*kind.find("wall_enabled")].write;
        CHECK((!has_switch || shop.actual("e", "wall_enabled") == "ON"));
        shop.publish("wall/wall_enabled/set", "OFF");
        shop.run_for(1min);
        CHECK(
            (has_switch ? shop.actual("e", "wall_enabled") == "OFF" : place().starts_with("111")));
        CHECK(std::ranges::all_of(shop.results,
                                  [](const std::string& line) { return line.contains(" ok"); }));
    }
}

}  // namespace
}  // namespace d2m::test
