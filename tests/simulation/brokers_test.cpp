#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "support/json.hpp"
#include "support/text.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/fixtures.hpp"
#include "tests/support/log_capture.hpp"
#include "tests/support/virtual_site.hpp"

namespace d2m::test {
namespace {

std::string lan_displays(int count) {
    std::string tables;
    for (int number = 1; number <= count; ++number) {
        tables += fmt::format("[displays.d{0}]\nmodel = '{1}'\nport = 'tcp://192.0.2.1:{0}'\n",
                              number, pn_55d3);
    }
    return tables;
}

/// Displays d1, d2, ... on the LAN, and a record of what the gateway publishes.
struct Lan : VirtualSite {
    explicit Lan(int count) : VirtualSite(config_with(lan_displays(count))) {
        broker.on_published = [this](const Message& message) {
            latest[message.topic] = message.payload;
            if (message.topic.ends_with("/result")) {
                results.push_back(Json::parse(message.payload));
            }
        };
    }

    /// Returns how long it took. Throws after two minutes.
    Duration run_until(const std::function<bool()>& condition) {
        const TimePoint start = now;
        while (!condition()) {
            if (now > start + 2min) {
                throw std::logic_error{"it did not happen"};
            }
            run_for(10ms);
        }
        return now - start;
    }

    std::string last(std::string_view topic) {
        return latest[fmt::format("display2mqtt/site/{}", topic)];
    }

    [[nodiscard]] std::ptrdiff_t count_retained(std::string_view part) const {
        return std::ranges::count_if(broker.retained,
                                     [&](const auto& kept) { return kept.first.contains(part); });
    }

    void leave_behind(int displays, int topics_each) {
        for (int number = 0; number < displays; ++number) {
            broker.retained[fmt::format("display2mqtt/site/gone{}/availability", number)] =
                "online";
            for (int topic = 1; topic < topics_each; ++topic) {
                broker.retained[fmt::format("display2mqtt/site/gone{}/value{}", number, topic)] =
                    "1";
            }
        }
    }

    /// Telemetry and a command work, and then the connection stays up for ten minutes.
    void check_main_job() {
        run_for(30s);
        CHECK(last("bridge/availability") == "online");
        CHECK(last("d1/temperature") == "38");
        publish("d1/volume/set", "7");
        const int connections = broker.connections;
        run_for(10min);
        CHECK(results.size() == 1);
        CHECK(last("d1/volume") == "7");
        CHECK(broker.connections == connections);
    }

    std::map<std::string, std::string> latest;
    std::vector<Json> results;
};

TEST_CASE("200 displays are online within 6 s at 100 ms, and a command does not wait for them") {
    Lan site{200};
    site.broker.settings.round_trip = 100ms;
    site.run_for(GENERATE(300ms, 800ms, 1500ms, 3000ms));
    site.publish("d150/set", R"({"power":"ON"})");
    // From the broker to the gateway and back is one round trip, and the display takes the rest.
    CHECK(site.run_until([&] { return !site.results.empty(); }) <= 300ms);
    site.run_until([&] {
        return std::ranges::count(site.latest, "online",
                                  &decltype(site.latest)::value_type::second) == 201;
    });
    CHECK(site.now - TimePoint{} <= 5s);
    site.run_until([&] { return site.count_retained("homeassistant/") == 202; });
}

TEST_CASE("among the topics of 1,000 removed displays, going live comes first") {
    Lan site{GENERATE(1, 30)};
    site.broker.settings = {.queue_size = 1500, .round_trip = GENERATE(1ms, 100ms)};
    site.leave_behind(1000, 35);
    site.broker.retained["display2mqtt/site/d1/no_longer"] = "1";
    CHECK(site.run_until([&] { return site.last("bridge/availability") == "online"; }) < 1s);
    site.run_for(1s);
    site.publish("d1/volume/set", "7");
    CHECK(site.run_until([&] { return !site.results.empty(); }) < 1s);
    site.run_for(55s);
    CHECK(site.count_retained("/gone") == 0);
    CHECK(site.count_retained("/no_longer") == 0);
    CHECK(site.broker.connections == 1);
}

TEST_CASE("a listing that overflows the broker's queue is repeated until nothing is left") {
    Lan site{1};
    site.broker.settings.queue_size = 150;
    site.leave_behind(400, 3);
    site.run_for(5min);
    CHECK(site.broker.dropped > 0);
    CHECK(site.count_retained("/gone") == 0);
}

TEST_CASE(
    "a command runs once while topics are being listed, whether or not the broker doubles it") {
    Lan site{1};
    site.broker.settings.doubles = GENERATE(true, false);
    site.run_until([&] { return site.broker.delivers("display2mqtt/site/d1/set") == 2; });
    for (int press = 0; press < 3; ++press) {
        site.publish("d1/set", R"({"remote_key":"menu"})");
    }
    site.run_for(30s);
    CHECK(site.results.size() == 3);
}

TEST_CASE("a command runs once even if a full queue has hidden that the broker doubles messages") {
    Lan site{1};
    const std::string victim = GENERATE("bridge/info", "bridge/availability");
    // Only the first copy of that message finds room.
    site.broker.on_published = [&, record = site.broker.on_published](const Message& message) {
        record(message);
        site.broker.settings.queue_size =
            message.topic.ends_with(victim) ? site.broker.queued() + 1 : BrokerLimits::no_limit;
    };
    site.run_until([&] { return site.last("bridge/availability") == "online"; });
    site.broker.settings.queue_size = BrokerLimits::no_limit;
    site.run_until([&] { return site.broker.delivers("display2mqtt/site/d1/set") == 2; });
    site.publish("d1/set", R"({"remote_key":"menu"})");
    site.run_for(30s);
    CHECK(site.results.size() == 1);
}

TEST_CASE("no display is left online from an earlier run once the bridge is") {
    Lan site{20};
    for (VirtualPort& port : site.ports) {
        port.can_open = false;
        site.broker.retained[fmt::format("display2mqtt/site/{}/availability",
                                         port.wiring.displays[0].key)] = "online";
    }
    site.broker.settings.limits.in_flight = 1;
    site.broker.settings.round_trip = 100ms;
    site.run_until([&] { return site.last("bridge/availability") == "online"; });
    CHECK(std::ranges::count(site.broker.retained, "online",
                             &decltype(site.latest)::value_type::second) == 1);
}

TEST_CASE("it keeps to a packet size, whether the broker announces it or just hangs up") {
    Lan site{2};
    site.broker.settings.limits.packet_size = GENERATE(1500U, 2048U, 8000U);
    site.broker.settings.announces_limits = GENERATE(true, false);
    site.check_main_job();
    CHECK(site.broker.connections <= (site.broker.settings.announces_limits ? 1 : 6));
    const auto document =
        site.broker.retained.lower_bound("homeassistant/device/display2mqtt_site_d1");
    REQUIRE(document->first.contains("_d1_"));
    CHECK(Json::parse(document->second)["components"].contains("power"));

    site.publish("d1/source/set", std::string(9000, 'x'));
    site.run_for(30s);
    CHECK(site.results.back()["status"] == "invalid");
}

TEST_CASE("it does without retained messages or QoS 1, whether or not the broker says so") {
    Lan site{1};
    site.broker.settings.limits.delivery =
        GENERATE(Delivery{false, 1}, Delivery{true, 0}, Delivery{false, 0});
    site.broker.settings.announces_limits = GENERATE(true, false);
    site.check_main_job();
    CHECK(site.broker.retained.empty() != site.broker.settings.limits.delivery.retain);
}

TEST_CASE("it keeps to a Receive Maximum of 1, and does without wildcards") {
    Lan site{2};
    site.broker.settings.limits = {.in_flight = 1, .has_wildcards = false};
    site.check_main_job();
    site.publish("all/power/set", "OFF");
    site.run_for(10s);
    CHECK(site.results.size() == 3);
}

TEST_CASE("one topic that the broker hangs up on does not keep the others out") {
    Lan site{5};
    site.broker.settings.announces_limits = false;
    site.broker.settings.round_trip = GENERATE(1ms, 100ms);
    site.broker.settings.forbidden =
        GENERATE("display2mqtt/site/d1/bass", "display2mqtt/site/bridge/health",
                 "display2mqtt/site/+/get", "display2mqtt/site/+/availability", "homeassistant/");
    INFO(site.broker.settings.forbidden);
    site.check_main_job();
    CHECK(site.retained("d5/treble") == "50");
    CHECK(!site.retained("d5/info").empty());
}

TEST_CASE("a hang-up on a discovery document sets no size limit for other messages") {
    LimitFinder finder{"will"};
    finder.connected({});
    const std::vector<PendingRequest> document{
        {Lane::discovery, Message{"homeassistant/a", std::string(600, 'x')}}};
    for (int count = 0; count < 2; ++count) {
        finder.ended({Ending::Kind::objection, "closed"}, document, {});
    }
    CHECK(finder.connected({}).packet_size == BrokerLimits::no_limit);
    CHECK(finder.for_discovery({}).packet_size == 512);
}

TEST_CASE("a size limit is lowered at once only by a hang-up like those that showed it") {
    LimitFinder finder{"will"};
    finder.connected({});
    const auto hang_up = [&](const char* reason, std::size_t size) {
        const std::vector<PendingRequest> message{
            {Lane::changes, Message{"a", std::string(size, 'x')}}};
        finder.ended({Ending::Kind::objection, reason}, message, {});
        return finder.connected({}).packet_size;
    };
    hang_up("too large", 5000);
    CHECK(hang_up("too large", 5000) == 4096);
    CHECK(hang_up("too large", 3000) == 2048);
    CHECK(hang_up("an operator ended it", 600) == 2048);
}

TEST_CASE("hang-ups that have nothing to do with the messages cost no feature") {
    Lan site{2};
    site.broker.settings = {.announces_limits = false, .round_trip = 100ms};
    const Duration lifetime = GENERATE(10ms, 120ms, 220ms, 320ms, 420ms);
    for (int count = 1; count <= 2; ++count) {
        site.run_until([&] { return site.broker.connections == count; });
        site.run_for(lifetime);
        site.broker.disconnect({Ending::Kind::objection, "the broker closed the connection"},
                               site.now);
    }
    site.check_main_job();
    CHECK(site.count_retained("/info") == 3);
    CHECK(site.count_retained("homeassistant/") == 4);
}

TEST_CASE("a limit is forgotten when the broker restarts") {
    Lan site{1};
    site.broker.settings = {.limits = {.packet_size = 2048}, .announces_limits = false};
    site.run_for(1min);
    CHECK(site.retained("d1/info").empty());
    site.broker.fail_until(site.now + 5s, false, site.now);
    site.broker.settings.limits = {};
    site.run_for(10s);
    CHECK(!site.retained("d1/info").empty());
}

TEST_CASE("a command past the limits is refused once for each display") {
    Lan site{3};
    site.run_for(10s);
    const auto command = [](std::size_t id_size, int members) {
        Json json{{"id", std::string(id_size, 'i')}};
        for (int member = 0; member < members; ++member) {
            json[fmt::format("k{}", member)] = 1;
        }
        return serialise(json);
    };
    const auto [id_size, members, results, words] = GENERATE(
        table<std::size_t, int, std::size_t, std::string>({{1024, 256, 3 * 256, "k255"},
                                                           {1025, 1, 3, "1 KiB"},
                                                           {1, 257, 3, "the limit is 256"}}));
    site.publish("all/set", command(id_size, members));
    site.run_for(10s);
    REQUIRE(site.results.size() == results);
    CHECK_THAT(site.results.back()["error"].get<std::string>(), mentions(words));
}

TEST_CASE("another run's info is a twin only if it comes back again and again at once") {
    const auto [between, is_twin] =
        GENERATE(table<Duration, bool>({{2s, true}, {1min, false}, {1h, false}}));
    Lan lan{1};
    const LogCapture log;
    for (int connection = 0; connection < 6; ++connection) {
        lan.broker.fail_until(lan.now + 500ms, false, lan.now);
        lan.broker.retained["display2mqtt/site/bridge/info"] = R"({"instance":"other"})";
        lan.run_for(between);
    }
    CHECK(log.text().contains("the same id") == is_twin);
}

}  // namespace
}  // namespace d2m::test
