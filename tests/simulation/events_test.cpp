#include <set>

#include <nlohmann/json.hpp>

#include "support/text.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/shop.hpp"

namespace d2m::test {
namespace {

/// "power ON OFF command reception"
Lines changes_in(const std::vector<std::string>& events) {
    Lines changes;
    for (const std::string& text : events) {
        if (const Json event = Json::parse(text); event["type"] == "changed") {
            changes.push_back(join(
                names_of(std::array{"attribute", "from", "to", "cause", "by"},
                         [&](const char* key) { return std::string{unquoted(event[key].dump())}; }),
                " "));
        }
    }
    return changes;
}

Json ask_for_events(VirtualSite& site, Seq after, Duration patience = 1s) {
    Json answer;
    site.broker.on_sent = [&](const Message& message) {
        if (message.topic.ends_with("/event-replay")) {
            answer = Json::parse(message.payload);
        }
    };
    site.publish("bridge/get", fmt::format(R"({{"events_after":{}}})", after));
    site.run_for(patience);
    site.broker.on_sent = nullptr;
    return answer;
}

/// As a recorder catches up.
std::vector<std::string> replay(VirtualSite& site) {
    std::vector<std::string> events;
    for (bool more = true; more;) {
        const Json answer =
            ask_for_events(site, events.empty() ? 0 : Json::parse(events.back())["seq"].get<Seq>());
        more = answer.at("more");
        for (const Json& event : answer["events"]) {
            events.push_back(event.dump());
        }
    }
    return events;
}

void turn_knob(Shop& shop, std::string_view attribute, int times) {
    for (int turn = 0; turn < times; ++turn) {
        shop.publish(fmt::format("d1/{}/set", attribute), std::to_string(turn % 2));
        shop.run_for(400ms);
    }
}

TEST_CASE("each change has its cause, and a measurement or a first reading is none") {
    Shop shop{
        "presets.a.source = 'vga'\nschedules.shop = { displays = ['d1'], default = 'a' }\n" +
        chain_of(1, GENERATE(as<std::string>{}, pn_55d3, po_55, "samsung-mdc", "lg-signage"))};
    shop.display("d1").behaviour.lag = GENERATE(0s, 3s);
    shop.run_for(5min);
    shop.publish("d1/set", R"({"volume":7,"by":"Zoë \"Z\""})");
    shop.run_for(1min);
    shop.change("d1", "temperature=60");
    shop.change("d1", "volume=9");
    shop.run_for(6min);
    shop.publish("d1/set", R"({"power":"OFF","id":"schedule:shop"})");
    shop.run_for(1min);
    shop.change("d1", "power=ON");
    shop.run_for(10min);
    shop.restart(5s);
    shop.run_for(10min);
    CHECK(changes_in(shop.events) == Lines{"source hdmi vga schedule shop",
                                           R"(volume 30 7 command Zoë \"Z\")",
                                           "volume 7 9 display null", "power ON OFF command null",
                                           "power OFF ON display null"});
}

TEST_CASE("a fault counts, and so does a change while the display or the broker was away") {
    Shop shop{on_lan("pjlink")};
    shop.run_for(5min);
    shop.broker.fail_until(shop.now + 10min, true, shop.now);
    shop.change("d1", "fan_fault=ON");
    shop.run_for(1min);
    shop.display("d1").behaviour.unplugged = true;
    shop.change("d1", "power=OFF");
    shop.run_for(3min);
    shop.display("d1").behaviour.unplugged = false;
    shop.run_for(10min);
    CHECK(changes_in(shop.events) ==
          Lines{"fan_fault OFF ON display null", "power ON OFF display null"});
    CHECK(has(shop.events, R"("time":"2027-01-04T12:05:)"));
}

TEST_CASE("a broadcast and Wake-on-LAN are their command's doing") {
    Shop shop{"groups.wall = { displays = ['d1', 'd2'], broadcast = true }\n" +
              chain_of(2, pn_55d3, "mac = '02:00:00:00:00:01'")};
    shop.run_for(1min);
    shop.publish("wall/set", R"({"power":"OFF","by":"a"})");
    shop.run_for(1min);
    shop.port(0).can_open = false;
    shop.port(0).hang_up(shop.now);
    shop.run_for(1min);
    shop.publish("d1/set", R"({"power":"ON","by":"b"})");
    shop.run_for(10s);
    shop.change("d1", "power=ON");
    shop.port(0).can_open = true;
    shop.run_for(1min);
    CHECK(changes_in(shop.events) ==
          Lines{"power ON OFF command a", "power ON OFF command a", "power OFF ON command b"});
}

TEST_CASE("a command is also the cause of what its frame changes beside its own value") {
    Shop shop{chain_of(1, pn_55d3)};
    shop.run_for(1min);
    turn_knob(shop, "volume", 2);
    CHECK(changes_in(shop.events) == Lines{"volume 30 0 command null", "volume 0 1 command null",
                                           "audio_out_volume 0 1 command null"});
}

TEST_CASE("a recorder catches up across a restart, in pages that fit the broker") {
    Shop shop{chain_of(1, pn_55d3)};
    shop.broker.settings.limits.packet_size =
        GENERATE(as<std::size_t>{}, BrokerLimits::no_limit, 4000U);
    shop.run_for(2min);
    for (const char* attribute : {"volume", "brightness", "contrast"}) {
        turn_knob(shop, attribute, 450);
    }
    shop.restart(1min);
    shop.run_for(1min);
    REQUIRE(shop.events.size() > 1100);
    CHECK(replay(shop) == shop.events);
    CHECK(Json::parse(shop.events.back())["seq"] == shop.events.size());
    CHECK(has(shop.events, R"("type":"stopped")"));
}

TEST_CASE("a number is never used twice, even if the disk is full at the start") {
    Shop shop{chain_of(1, pn_55d3)};
    const bool is_full = GENERATE(false, true);
    for (int run = 0; run < 3; ++run) {
        shop.run_for(7min);
        turn_knob(shop, "volume", 5);
        shop.disk.is_full = is_full;
        shop.cut_power(1min);
    }
    std::set<std::string> numbers;
    std::set<std::string> journals;
    for (const std::string& text : shop.events) {
        const Json event = Json::parse(text);
        CHECK(numbers.insert(event["journal"].dump() + event["seq"].dump()).second);
        journals.insert(event["journal"]);
    }
    CHECK(journals.size() == (is_full ? 3 : 1));
    CHECK(has(shop.events, R"("last_alive":"2027-01-04T12:04:50+01:00")"));
}

TEST_CASE("a flood is thinned out, says so, ends with the truth and spares other events") {
    Shop shop{chain_of(1, pn_55d3)};
    shop.run_for(2min);
    turn_knob(shop, "brightness", 3000);
    shop.publish("d1/brightness/set", "77");
    shop.publish("d1/source/set", "vga");
    shop.run_for(2min);
    std::size_t dropped = 0;
    for (const std::string& event : shop.events) {
        dropped += Json::parse(event).value("count", std::size_t{0});
    }
    const Lines changes = changes_in(shop.events);
    CHECK(shop.events.size() < 600);
    CHECK(changes.size() + dropped == shop.results.size());
    CHECK(has(changes, "source hdmi vga"));
    CHECK(changes.back() == "brightness 1 77 command null");
}

TEST_CASE("without a folder the latest events are in memory, and a replay says what is gone") {
    VirtualSite site{config_with(chain_of(1, pn_55d3))};
    site.run_for(2min);
    for (int turn = 0; turn < 1200; ++turn) {
        site.publish(fmt::format("d1/{}/set", std::array{"volume", "brightness", "contrast"}.at(
                                                  static_cast<std::size_t>(turn % 3))),
                     std::to_string(turn % 2));
        site.run_for(1s);
    }
    const Json answer = ask_for_events(site, 0);
    CHECK(answer["events"][0]["seq"] == answer.at("dropped_until").get<Seq>() + 1);
    CHECK(replay(site).size() == 1006);
    CHECK(site.disk.batches == 0);
}

TEST_CASE("events that a full disk has cost are counted when it works again") {
    Shop shop{chain_of(1, pn_55d3)};
    shop.run_for(6min);
    shop.disk.is_full = true;
    for (const char* attribute : {"volume", "brightness", "contrast"}) {
        turn_knob(shop, attribute, 450);
    }
    shop.disk.is_full = false;
    shop.run_for(10min);
    const Json last = Json::parse(shop.events.back());
    REQUIRE(last["type"] == "dropped");
    CHECK(shop.disk.events.size() + last["count"].get<std::size_t>() == shop.events.size());
}

TEST_CASE("stored events that cannot be read just now are not reported as dropped") {
    Shop shop{chain_of(1, pn_55d3)};
    shop.run_for(6min);
    shop.cut_power(1min);
    shop.run_for(1min);
    if (GENERATE(true, false)) {
        shop.disk.delay = 10min;
    } else {
        shop.disk.real_file = [](const DiskRequest&) { return std::unexpected("disk I/O error"); };
    }
    for (int request = 0; request < 2; ++request) {
        const Json answer = ask_for_events(shop, 0, 15s);
        CHECK_THAT(answer.at("error").get<std::string>(), mentions("disk"));
        CHECK(answer.at("events").empty());
        CHECK(!answer.contains("dropped_until"));
    }
    shop.disk.delay = 5ms;
    shop.disk.real_file = nullptr;
    shop.run_for(10min);
    CHECK(replay(shop) == shop.events);
}

TEST_CASE("a quiet site is stored every ten minutes, and a change within five") {
    Shop shop{chain_of(1, pn_55d3)};
    shop.run_for(10min);
    const int before = shop.disk.batches;
    shop.run_for(10h);
    CHECK(shop.disk.batches - before >= 60);
    CHECK(shop.disk.batches - before <= 63);
    for (int round = 1; round <= 20; ++round) {
        shop.publish("d1/volume/set", std::to_string(round));
        shop.run_for(5min);
        CHECK(shop.disk.events.size() == shop.events.size());
        shop.run_for(round * 1min);
    }
}

TEST_CASE("a reload's event names the tables that have changed") {
    Shop shop{"presets.a.volume = 1\n" + chain_of(2, pn_55d3)};
    shop.run_for(1min);
    shop.reload(shop.config);
    shop.reload(Shop::config_of("presets.b.volume = 1\n" + chain_of(1, pn_55d3, "name = 'Door'")));
    shop.run_for(1min);
    CHECK(std::ranges::count_if(shop.events, [](const std::string& event) {
              return event.contains("configuration");
          }) == 1);
    CHECK(has(
        shop.events,
        R"("added":["presets.b"],"changed":["displays.d1"],"removed":["displays.d2","presets.a"],"by":null)"));
}

}  // namespace
}  // namespace d2m::test
