#include "tests/support/catch.hpp"
#include "tests/support/shop.hpp"

namespace d2m::test {
namespace {

/// A schedule for all displays that always wants these values.
std::string always(std::string_view values, std::string_view enforced = "") {
    return fmt::format(
        "presets.a = {{ {} }}\nschedules.shop = {{ displays = ['all'], default = 'a', enforce = "
        "[{}] }}\n",
        values, enforced);
}

TEST_CASE("an enforced source is put back from an input that has no name") {
    Shop shop{always("source = 'vga'", "'source'") +
              chain_of(1, GENERATE(as<std::string>{}, pn_55d3, "samsung-mdc", "lg-signage"),
                       "sources = ['vga']")};
    shop.run_for(1min);
    SimulatedDisplay& display = shop.display("d1");
    const auto whole = model_named(display.model().name);
    SimulatedDisplay other{whole, 1};
    use_remote(other, "source=hdmi", shop.now);
    const ReadId read = *whole->attributes[id_of(*whole, "source")].read;
    display.set_data(read, other.data_of(read));
    REQUIRE(shop.actual("d1", "source") == "unknown");
    shop.run_for(30s);
    CHECK(shop.actual("d1", "source") == "vga");
}

TEST_CASE("a command that fails, or asks for the plan's value, overrides nothing") {
    Shop shop{always("power = 'ON'", "'power'") + chain_of(1, pn_55d3)};
    shop.run_for(1min);
    shop.display("d1").behaviour.unplugged = true;
    shop.publish("d1/power/set", GENERATE("ON", "OFF"));
    shop.run_for(5min);
    shop.change("d1", "power=OFF");
    shop.display("d1").behaviour.unplugged = false;
    shop.run_for(1min);
    CHECK(shop.actual("d1", "power") == "ON");
}

TEST_CASE("a display that answers all but one write stays online, and is asked less and less") {
    Shop shop{always("source = 'vga'") +
              chain_of(1, GENERATE(as<std::string>{}, pn_55d3, po_55, "samsung-mdc"))};
    shop.display("d1").behaviour.forgets = {"source"};
    std::vector<TimePoint> tries;
    std::size_t results_before = 1;
    shop.port(0).line.tamper = [&](const Served& served, std::vector<Burst>& bursts) {
        if (!served.is_read) {
            bursts.clear();
            if (std::exchange(results_before, shop.results.size()) != shop.results.size()) {
                tries.push_back(shop.now);
            }
        }
    };
    shop.run_for(150s);
    REQUIRE(tries.size() == 4);
    CHECK(tries[1] - tries[0] < 15s);
    CHECK(tries[3] - tries[0] > 60s);
    CHECK(tries[3] - tries[0] < 80s);
    CHECK(std::ranges::count(shop.topics, "d1/availability") == 2);  // At first, and online
    CHECK(shop.retained("d1/availability") == "online");
}

TEST_CASE("a value that is acknowledged and ignored during the warm-up is right in the end") {
    Shop shop{always("power = 'ON', source = 'vga'", GENERATE(as<std::string>{}, "", "'source'")) +
              chain_of(1, pn_55d3, "warm_up = '120s'")};
    shop.change("d1", "power=OFF");
    shop.display("d1").behaviour.forgets = {"source"};
    shop.run_for(GENERATE(5s, 110s));
    REQUIRE(has(shop.results, "d1 source=vga ok"));
    shop.display("d1").behaviour.forgets = {};
    shop.run_for(20s);
    CHECK(shop.actual("d1", "source") == "vga");
}

TEST_CASE("a power on that waits for a projector to cool is withdrawn when its reason ends") {
    const auto tables = [](std::string_view periods) {
        return fmt::format(
            "presets = {{ on.power = 'ON', off.power = 'OFF' }}\nschedules.shop = {{ displays = "
            "['d1'], default = 'off', periods = [{}] }}\n{}",
            periods, on_lan("pjlink"));
    };
    Shop shop{tables("{ from = '12:01', to = '12:02', preset = 'on' }")};
    shop.change("d1", "power=OFF");
    shop.run_for(30s);
    shop.port(0).line.tamper = [&](const Served& served, std::vector<Burst>& bursts) {
        if (!served.is_read && shop.time() < *shop.config.zone.parse("2027-01-04T12:03")) {
            shop.change("d1", "power=OFF");
            shop.writes.clear();
            bursts.front().bytes = bytes_of("%1POWR=ERR3\r");
        }
    };
    shop.run_until("2027-01-04T12:01:30");
    if (const int way = GENERATE(0, 1, 2); way == 1) {
        shop.publish("shop/paused/set", "ON");
    } else if (way == 2) {
        shop.reload(Shop::config_of(on_lan("pjlink")));
    }
    shop.run_until("2027-01-04T12:10");
    CHECK(has(shop.results, "d1 power=ON expired"));
    CHECK(shop.writes.empty());
}

TEST_CASE("a write is withdrawn even if one like it has ended meanwhile") {
    Shop shop{
        "presets = { on.power = 'ON', off.power = 'OFF' }\n"
        "schedules.shop = { displays = ['d1'], default = 'off' }\n" +
        on_lan("pjlink")};
    shop.run_for(5min);
    shop.display("d1").behaviour.forgets = {"power"};
    int switched_on = 0;
    shop.port(0).line.tamper = [&](const Served& served, std::vector<Burst>& bursts) {
        if (text_of(served.request).contains("POWR 1")) {
            ++switched_on;
            bursts.clear();
        }
    };
    // The first write is on the wire for 5 s, and the second waits behind it.
    for (const auto& [preset, time] :
         {std::pair{"on", 1000ms}, {"off", 1000ms}, {"on", 3500ms}, {"off", 100ms}}) {
        shop.publish("shop/hold/set", fmt::format(R"({{"preset":"{}","for":"1h"}})", preset));
        shop.run_for(time);
    }
    shop.run_for(2min);
    CHECK(switched_on == 1);
}

TEST_CASE("each display gets its place in its wall, by way of any group") {
    const bool is_scheduled = GENERATE(false, true);
    Shop shop{(is_scheduled ? always("wall_enabled = 'ON'") : "") +
              "groups.wall.layout = [['d1', 'd2'], ['d3', 'd4']]\n" + chain_of(5, "samsung-mdc")};
    shop.run_for(1min);
    if (!is_scheduled) {
        shop.publish("all/wall_enabled/set", "ON");
    }
    shop.run_for(2min);
    for (const char* place : {"1", "2", "3", "4"}) {
        CHECK(shop.actual(std::string{"d"} + place, "wall_position") == place);
        CHECK(shop.actual(std::string{"d"} + place, "wall_rows") == "2");
    }
    CHECK(shop.actual("d5", "wall_rows") != "2");
}

TEST_CASE("a layout that a model cannot leave is a mistake in the file, and no crash") {
    Folder folder;
    folder.write("models/narrow.toml",
                 "extends = 'nec-lcd8205'\nattributes.wall_columns.range = [2, 3]\n");
    const auto config = parse_config(
        "gateway = { id = 'a', model_dir = 'models' }\ngroups.wall.layout = [['d1', "
        "'d2']]\npresets.a.wall_enabled = 'OFF'\n"
        "schedules.s = { displays = ['wall'], default = 'a' }\n"
        "displays.d1 = { model = 'narrow', port = '/dev/a' }\ndisplays.d2 = { model = 'narrow', "
        "port = '/dev/b' }\n",
        folder.path() / "site.toml", {});
    REQUIRE_FALSE(config);
    CHECK_THAT(config.error(), mentions("wall_columns = 1") && mentions("2 to 3"));
}

TEST_CASE("an input that a projector lacks gets a short error, whose advice works") {
    const auto error_for = [](std::string_view extra) {
        const auto config = parse_config(
            "gateway.id = 'a'\n" + always("source = 'hdmi'") +
                "displays.tv = { model = 'lg-tv', port = '/dev/a' }\n" + on_lan("pjlink", extra),
            "f", {});
        return config ? "" : config.error();
    };
    const std::string error = error_for("");
    CHECK(error.size() < 450);
    const std::size_t advice = error.find("sources = {");
    REQUIRE(advice != std::string::npos);
    CHECK(error_for(error.substr(advice, error.find('}', advice) + 1 - advice)).empty());
}

}  // namespace
}  // namespace d2m::test
