// What a channel is told and when, in virtual time.

#include "gateway/dashboard/alerts/channel.hpp"
#include "gateway/dashboard/fleet/fleet_keeper.hpp"
#include "support/text.hpp"
#include "support/time_zone.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/fixtures.hpp"

namespace d2m::test {
namespace {

/// A gateway `g` with `a` and `b` on one port and `c` on another, and a channel with the defaults.
class Alerted {
public:
    Alerted() { start(); }

    /// As after a restart, with what the broker has retained.
    void start() {
        keeper = {};
        keeper.connected(clock);
        keeper.set_loaded();
        for (const auto& [topic, payload] : std::map{retained}) {
            hear(topic, payload, true);
        }
    }

    void install() {
        for (const std::string key : {"a", "b", "c"}) {
            hear(key + "/info",
                 fmt::format(R"({{"port":"{}","attributes":{{}}}})", key == "c" ? "tty2" : "tty1"));
            hear(key + "/state", R"({"power":"ON"})");
            show(key, "showing");
        }
        hear("bridge/info", R"({"version":"1","displays":["a","b","c"]})");
        hear("bridge/health", R"({"uptime_s":500,"interval_s":86400})");
        hear("bridge/availability", "online");
        pass(1s);
    }

    void restart(Duration outage) {
        const auto stored = dashboard::parse_document(dashboard::text_of(channel.to_store(clock)));
        const std::vector<std::string> gateways = lookout.expected_gateways();
        clock = {clock.wall + outage, clock.at + outage};
        lookout = dashboard::Lookout{60};
        lookout.expect_gateways(gateways);
        channel = dashboard::Channel{{}};
        channel.restore(stored, clock);
        start();
    }

    void hear(const std::string& topic, const std::string& payload, bool is_retained = false) {
        const auto levels = split(topic, '/');
        retained[topic] = payload;
        keeper.take({"g", levels[0], levels[1], &payload, is_retained}, clock);
    }

    void show(const std::string& key, const std::string& status) {
        hear(key + "/availability", status == "offline" ? "offline" : "online");
        hear(key + "/screen-status",
             fmt::format(R"({{"status":"{}","problem":{},"since":"{}"}})", status,
                         status != "showing" && status != "resting" && status != "changing",
                         TimeZone{}.format(clock.time_at(clock.at))));
    }

    /// Returns the messages of that time, such as "+a dark -b offline".
    Lines pass(Duration time) {
        Lines messages;
        for (const TimePoint end = clock.at + time; clock.at < end;) {
            keeper.check_health(clock);
            lookout.survey(keeper.share(), clock);
            channel.follow(lookout, clock);
            if (const auto notice = channel.next_notice(clock.at); notice && is_failing) {
                tries.push_back(clock.at);
                channel.failed(std::nullopt, clock.at);
            } else if (notice) {
                messages.push_back(summarise(*notice));
                channel.delivered(*notice, clock.at);
            }
            clock = {clock.wall + 1s, clock.at + 1s};
        }
        return messages;
    }

    WallClock clock{TimeZone{}.parse("2027-01-04T12:00").value(), TimePoint{}};
    std::map<std::string, std::string> retained;
    dashboard::FleetKeeper keeper;
    dashboard::Lookout lookout{60};
    dashboard::Channel channel{{}};
    bool is_failing = false;
    std::vector<TimePoint> tries;

private:
    static std::string summarise(const dashboard::Notice& notice) {
        Lines parts;
        for (const auto& begun : notice.problems) {
            parts.push_back(fmt::format("+{} {}", begun.problem.name, begun.problem.status));
        }
        for (const auto& [problem, recovery] : notice.recovered) {
            parts.push_back(fmt::format("-{} {}", problem.name, problem.status));
        }
        return join(parts, " ");
    }
};

TEST_CASE("a problem must last, and those that fall due close together share a message") {
    Alerted site;
    site.install();
    site.show("a", "dark");
    CHECK(site.pass(299s).empty());
    site.show("a", "showing");
    CHECK(site.pass(1h).empty());

    site.show("a", "dark");
    site.pass(20s);
    site.hear("b/state", R"({"power":"ON","temperature":61,"fan_fault":"ON"})");
    site.pass(20s);
    site.show("c", "no_signal");
    CHECK(site.pass(290s).empty());
    CHECK(site.pass(1s) == Lines{"+a dark +b fault +b hot"});
    CHECK(site.pass(1h) == Lines{"+c no_signal"});
    site.show("c", "offline");
    CHECK(site.pass(1h) == Lines{"+c offline"});
    site.hear("b/state", R"({"power":"ON","temperature":null,"fan_fault":null})");
    site.show("a", "changing");
    CHECK(site.pass(1h).empty());
    site.hear("b/state", R"({"power":"ON","temperature":50,"fan_fault":"OFF"})");
    site.show("a", "resting");
    CHECK(site.pass(31s) == Lines{"-a dark -b fault -b hot"});
}

TEST_CASE("a screen that comes and goes all day costs four messages") {
    Alerted site;
    site.install();
    Lines messages;
    const Duration calm = GENERATE(1min, 9min);
    for (int round = 0; round < 60; ++round) {
        site.show("c", "offline");
        std::ranges::copy(site.pass(6min), std::back_inserter(messages));
        site.show("c", "showing");
        std::ranges::copy(site.pass(calm), std::back_inserter(messages));
    }
    CHECK(messages == Lines{"+c offline", "-c offline", "+c offline"});
    CHECK(site.pass(3h) == Lines{"-c offline"});
    site.show("c", "offline");
    CHECK(site.pass(6min) == Lines{"+c offline"});
    site.show("c", "showing");
    CHECK(site.pass(1min) == Lines{"-c offline"});
}

TEST_CASE("a dead port is one problem, and a display that stays dead then gets its own") {
    Alerted site;
    site.install();
    site.show("a", "offline");
    site.pass(40s);
    site.show("b", "offline");
    CHECK(site.pass(1h) == Lines{"+tty1 offline"});
    site.show("a", "changing");
    site.show("b", "changing");
    site.hear("a/availability", "offline");
    site.hear("b/availability", "offline");
    CHECK(site.pass(2min).empty());
    site.show("a", "offline");
    site.show("b", "offline");
    CHECK(site.pass(1h).empty());
    site.show("b", "showing");
    CHECK(site.pass(1h) == Lines{"-tty1 offline", "+a offline"});
}

TEST_CASE("behind a dead gateway or broker, no problem begins or ends") {
    Alerted site;
    site.install();
    site.show("a", "dark");
    CHECK(site.pass(1h) == Lines{"+a dark"});
    site.show("c", "dark");
    site.pass(1min);
    site.hear("bridge/availability", "offline");
    CHECK(site.pass(1h) == Lines{"+g gateway_down"});
    site.keeper.disconnected("it has gone", site.clock);
    CHECK(site.pass(1h) == Lines{"+MQTT broker broker_down"});
    site.start();
    CHECK(site.pass(1h) == Lines{"-MQTT broker broker_down"});
    site.show("c", "showing");
    site.hear("bridge/availability", "online");
    CHECK(site.pass(1h) == Lines{"-g gateway_down"});
    site.hear("bridge/info", R"({"version":"1","displays":["b","c"]})");
    CHECK(site.pass(1h) == Lines{"-a dark"});
}

TEST_CASE("restarts at any moment neither lose nor repeat a message") {
    Alerted site;
    site.install();
    Lines messages;
    site.hear("a/state", R"({"power":"ON","temperature":70})");
    for (int round = 0; round < 40; ++round) {
        if (round == 20) {
            site.hear("a/state", R"({"power":"ON","temperature":40})");
        }
        std::ranges::copy(site.pass(35s), std::back_inserter(messages));
        site.restart(5s);
    }
    CHECK(messages == Lines{"+a hot", "-a hot"});
}

TEST_CASE(
    "a gateway is missed even if the broker has forgotten it, and an old `online` mends nothing") {
    Alerted site;
    site.install();
    const auto before_power_cut = std::exchange(site.retained, {});
    site.restart(1h);
    CHECK(site.pass(1h) == Lines{"+g gateway_down"});
    site.retained = before_power_cut;
    site.restart(1min);
    CHECK(site.pass(1h).empty());
    site.hear("bridge/health", R"({"uptime_s":1,"interval_s":86400})");
    CHECK(site.pass(1h) == Lines{"-g gateway_down"});
}

TEST_CASE("a channel that is down is tried less and less often, and then gets one message") {
    Alerted site;
    site.install();
    site.is_failing = true;
    site.show("a", "dark");
    site.pass(10min);
    site.show("a", "showing");
    site.show("c", "dark");
    site.pass(2h);
    CHECK(site.tries.at(1) - site.tries.at(0) == 2s);
    CHECK(site.tries.at(3) - site.tries.at(2) == 8s);
    CHECK(site.tries.at(20) - site.tries.at(19) == 5min);
    site.is_failing = false;
    CHECK(site.pass(1h) == Lines{"+a dark +c dark -a dark"});
}

}  // namespace
}  // namespace d2m::test
