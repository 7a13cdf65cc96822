#include <nlohmann/json.hpp>

#include "tests/support/catch.hpp"
#include "tests/support/shop.hpp"

namespace d2m::test {
namespace {

const std::string two_schedules =
    "presets = { open.power = 'ON', closed.power = 'OFF', loud.volume = 90, key.remote_key = 'ok', "
    "quiet.volume = 5 }\n"
    "schedules.shop = { displays = ['d1'], default = 'closed', periods = [{ from = '08:00', to = "
    "'20:00', preset = 'open' }] }\n"
    "schedules.sound = { displays = ['d1'], default = 'quiet' }\n";

struct Evening : Shop {
    explicit Evening(const std::string& time = "19:00")
        : Shop(two_schedules + chain_of(1, pn_55d3), "2027-01-04T" + time) {
        run_for(1min);
    }

    /// Returns the result.
    Json send(std::string_view topic, std::string payload) {
        Json result;
        broker.on_sent = [&](const Message& message) {
            if (message.topic.ends_with("shop/result")) {
                result = Json::parse(message.payload);
            }
        };
        publish(topic, std::move(payload));
        for (int step = 0; result.is_null() && step < 20'000; ++step) {
            run_for(1ms);
        }
        broker.on_sent = nullptr;
        run_for(1ms);
        return result;
    }
    Json hold(std::string payload) { return send("shop/hold/set", std::move(payload)); }
    [[nodiscard]] Json status() const { return Json::parse(retained("shop/status")); }
};

TEST_CASE("stay open until 22:00 is one message, ends by itself, and survives a power cut") {
    Evening shop;
    CHECK(shop.hold(R"({"preset":"Open","until":"10pm","by":"Bar","id":7})").dump() ==
          R"({"attribute":"hold","value":"open","status":"ok","id":7})");
    shop.cut_power(GENERATE(Duration{1min}, Duration{2h}));
    shop.run_for(1min);
    CHECK(
        shop.retained("shop/status") ==
        R"({"preset":"open","next_preset":"closed","next_time":"2027-01-04T22:00:00+01:00","paused":false,)"
        R"("hold":{"preset":"open","until":"2027-01-04T22:00:00+01:00","by":"Bar"},"overrides":0})");
    CHECK(Json::parse(shop.retained("shop/week"))["changes"][2]["time"] ==
          "2027-01-04T22:00:00+01:00");
    shop.run_until("2027-01-04T21:59:59");
    CHECK_FALSE(has(shop.writes, "power"));
    shop.run_for(3s);
    CHECK(shop.actual("d1", "power") == "OFF");
    CHECK(shop.status()["hold"].is_null());
    CHECK(has(shop.events,
              R"("type":"hold","schedule":"shop","preset":null,"until":null,"by":null)"));
}

TEST_CASE("a new hold replaces the old one, and OFF ends it") {
    Evening shop{"21:00"};
    shop.hold(R"({"preset":"open","for":"2d"})");
    shop.hold(R"({"preset":"open","until":"07:00"})");
    CHECK(shop.status()["hold"]["until"] == "2027-01-05T07:00:00+01:00");
    shop.run_for(1min);
    CHECK(shop.actual("d1", "power") == "ON");
    CHECK(shop.hold(GENERATE("OFF", " off", R"({"preset":null,"by":"x"})",
                             R"({"preset":"OFF"})"))["status"] == "ok");
    shop.cut_power(1min);
    shop.run_for(1min);
    CHECK(shop.actual("d1", "power") == "OFF");
}

TEST_CASE("a preset that is called off is not taken for the end of a hold") {
    Shop shop{
        "presets.off.power = 'OFF'\nschedules.shop = { displays = ['d1'], default = 'off' }\n" +
        chain_of(1, pn_55d3)};
    shop.run_for(1min);
    for (const char* payload : {R"({"preset":"off","for":"1h"})", R"({"preset":"off"})", "OFF"}) {
        shop.publish("shop/hold/set", payload);
        shop.run_for(1s);
    }
    std::erase_if(shop.results, [](const std::string& line) { return !line.contains("hold="); });
    CHECK(shop.results == Lines{"shop hold=off ok", "shop hold=off invalid", "shop hold=OFF ok"});
}

TEST_CASE("a wrong hold is rejected with its cause, and changes nothing") {
    const auto [payload, words] = GENERATE(table<std::string, const char*>({
        {"open", "is not a hold"},
        {"{", "not a JSON object"},
        {R"({"preset":"open"})", "either until or for"},
        {R"({"preset":"open","for":"1h","until":"22:00"})", "either until or for"},
        {R"({"preset":"opne","for":"1h"})", R"(did you mean "open")"},
        {R"({"preset":"open","for":90})", "with one unit"},
        {R"({"preset":"open","for":"0s"})", "from a second"},
        {R"({"preset":"open","for":"400d"})", "to a year"},
        {R"({"preset":"open","until":"25:00"})", "a time of day such as"},
        {R"({"preset":"open","until":"2027-01-04T18:00"})", "in the future"},
        {R"({"preset":"open","until":"2028-02-01T00:00:00Z"})", "at most a year"},
        {R"({"preset":"open","till":"22:00"})", R"(no "till")"},
        {R"({"preset":"key","for":"1h"})", "is an action"},
        {R"({"preset":"open","for":"1h","by":5})", "by must be a name"},
        {R"({"preset":"open","for":"1h","by":["Bar"]})", "by must be a name"},
        {R"({"preset":["open"]})", "needs a preset"},
        {R"({"preset":"open","for":"1h","by":")" + std::string(65, 'x') + R"("})",
         "by must be a name"},
    }));
    Evening shop;
    shop.hold(R"({"preset":"open","until":"23:00"})");
    const Json result = shop.hold(payload);
    CHECK(result["status"] == "invalid");
    CHECK_THAT(result["error"].get<std::string>(), mentions(words));
    CHECK(shop.status()["hold"]["until"] == "2027-01-04T23:00:00+01:00");
}

TEST_CASE("a hold goes before another schedule, and ends when a reload takes its preset away") {
    Evening shop;
    shop.hold(R"({"preset":"loud","for":"10min"})");
    shop.run_for(9min);
    CHECK(shop.actual("d1", "volume") == "90");
    if (GENERATE(false, true)) {
        std::string tables = two_schedules;
        shop.reload(
            Shop::config_of(tables.replace(tables.find("loud"), 4, "much") + chain_of(1, pn_55d3)));
        shop.run_for(10s);
    } else {
        shop.run_for(2min);
    }
    CHECK(shop.actual("d1", "volume") == "5");
    CHECK(shop.status()["hold"].is_null());
}

TEST_CASE("a pause outlasts a power cut, and goes before a hold") {
    Evening shop{"21:00"};
    CHECK(shop.send("shop/paused/set", "ON").dump() ==
          R"({"attribute":"paused","value":"ON","status":"ok"})");
    shop.cut_power(1min);
    shop.run_for(1min);
    CHECK_THAT(shop.hold(R"({"preset":"open","for":"1h"})").value("warning", ""),
               mentions("paused"));
    shop.run_for(1min);
    CHECK(shop.actual("d1", "power") == "OFF");
    shop.send("shop/set", R"({"paused":false,"by":"Bar"})");
    shop.run_for(1min);
    CHECK(shop.actual("d1", "power") == "ON");
    CHECK(has(shop.events, R"("type":"paused","schedule":"shop","paused":false,"by":"Bar")"));
}

TEST_CASE("a motion sensor's repeats seldom reach the disk, which still covers each of them") {
    Evening shop{"21:00"};
    shop.take_writes();
    const int batches_before = shop.disk.batches;
    for (int repeat = 0; repeat < 720; ++repeat) {
        REQUIRE(shop.hold(R"({"preset":"open","for":"15min"})")["status"] == "ok");
        const Duration ahead = shop.disk.state.schedules.front().hold->until -
                               *shop.config.zone.parse(shop.status()["hold"]["until"]);
        REQUIRE(ahead >= 0s);
        REQUIRE(ahead <= 4min);
        shop.run_for(5s);
    }
    CHECK(shop.disk.batches - batches_before <= 20);
    shop.restart(5s);
    shop.run_for(14min);
    CHECK_FALSE(has(shop.take_writes(), "d1 power=OFF"));
    shop.run_for(1min);
    CHECK(shop.take_writes() == Lines{"d1 power=OFF"});
}

TEST_CASE("after a boot with a stale clock, a hold lasts no longer than it had left") {
    Evening shop{"21:00"};
    shop.hold(R"({"preset":"open","for":"30min"})");
    const bool had_ended = GENERATE(false, true);
    shop.run_for(had_ended ? 31min : 20min);
    shop.cut_power(1min, 72h);
    shop.run_for(had_ended ? 10s : 15min);
    CHECK(shop.status()["hold"].is_null());
    CHECK(shop.actual("d1", "power") == "OFF");
    Lines times;
    for (const std::string& event : shop.events) {
        times.push_back(Json::parse(event)["time"]);
    }
    CHECK(std::ranges::is_sorted(times));
}

TEST_CASE("an override ends with its period, even while the gateway is down") {
    Evening shop{"12:00"};
    shop.publish("d1/power/set", "OFF");
    shop.run_for(6min);
    const bool is_next_day = GENERATE(false, true);
    shop.cut_power(is_next_day ? 24h : 1h);
    shop.run_for(1min);
    CHECK(shop.actual("d1", "power") == (is_next_day ? "ON" : "OFF"));
}

TEST_CASE("while the disk is full or stuck, a hold works and says that it will not survive") {
    Evening shop{"21:00"};
    shop.disk.is_full = GENERATE(false, true);
    shop.disk.delay = shop.disk.is_full ? 5ms : 1min;
    const Json result = shop.hold(R"({"preset":"open","for":"1h"})");
    CHECK(result["status"] == "ok");
    CHECK_THAT(result.value("warning", ""), mentions("will not survive a restart"));
    shop.run_for(5s);
    CHECK(shop.actual("d1", "power") == "ON");
    CHECK_THAT(shop.retained("bridge/health"), mentions(R"("state_error":"cannot store)"));
    shop.disk.is_full = false;
    shop.disk.delay = 5ms;
    shop.run_for(2min);
    CHECK_THAT(shop.retained("bridge/health"), mentions(R"("state_error":null)"));
    CHECK(shop.disk.state.schedules.front().hold.has_value());
}

}  // namespace
}  // namespace d2m::test
