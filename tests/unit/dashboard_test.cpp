// The dashboard's fleet and its commands, in virtual time.

#include "gateway/dashboard/commands/planning.hpp"
#include "gateway/dashboard/commands/tracker.hpp"
#include "gateway/dashboard/fleet/condition.hpp"
#include "gateway/dashboard/fleet/fleet_keeper.hpp"
#include "gateway/dashboard/fleet/folding.hpp"
#include "gateway/dashboard/views/commands.hpp"
#include "support/text.hpp"
#include "tests/support/catch.hpp"

namespace d2m::test {
namespace {

using dashboard::Document;

/// A gateway `g` with the displays `a` and `b`, which are on.
class Watched {
public:
    explicit Watched(const std::string& health = R"({"uptime_s":500,"interval_s":10})") {
        keeper.connected(clock);
        for (const std::string key : {"a", "b"}) {
            hear(key + "/info",
                 R"({"name":"x","attributes":{"power":{"access":"rw"},"volume":{"access":"rw"}}})");
            hear(key + "/state", R"({"power":"ON"})");
            hear(key + "/availability", "online");
        }
        hear("bridge/info", R"({"version":"1","displays":["a","b"],"groups":{"both":["a","b"]}})");
        hear("bridge/health", health);
        hear("bridge/availability", "online");
    }

    void hear(const std::string& topic, const std::string& payload, bool is_retained = false) {
        const auto levels = split(topic, '/');
        keeper.take({"g", levels[0], levels[1], &payload, is_retained}, clock);
    }

    void pass(Duration time) {
        for (const TimePoint end = clock.at + time; clock.at < end;) {
            clock = {clock.wall + 250ms, clock.at + 250ms};
            if (clock.at >= keeper.next_check()) {
                keeper.check_health(clock);
            }
            tracker.review(keeper.fleet(), clock.at);
        }
    }

    [[nodiscard]] dashboard::Placed display() const {
        return dashboard::find_display(keeper.fleet(), "g", "a").value();
    }
    [[nodiscard]] std::string_view condition() const {
        return to_text(dashboard::Conditions{display(), 60}.first());
    }

    void ask(const std::string& body) {
        const auto request = dashboard::parse_command(dashboard::parse_document(body));
        REQUIRE_FALSE(tracker.add(dashboard::plan_command(keeper.fleet(), request.value()).value(),
                                  clock.at));
    }

    /// The broker takes all that is waiting, and passes it on if it is allowed.
    std::vector<std::string> deliver(bool is_allowed = true) {
        std::vector<std::string> sent;
        while (const auto outgoing = tracker.next_message(++last_id, clock.at)) {
            const Message& message = *outgoing;
            tracker.acknowledged(last_id, "", clock.at);
            if (is_allowed) {
                tracker.take_echo({"g", std::string{split(message.topic, '/')[1]}},
                                  message.payload);
            }
            sent.push_back(message.topic + " " + message.payload);
        }
        return sent;
    }

    void answer(const std::string& key, const std::string& status) {
        tracker.take_result({"g", key},
                            R"({"attribute":"volume","id":"1","status":")" + status + "\"}");
    }
    [[nodiscard]] Document newest() const {
        return dashboard::describe_commands(tracker, {}, 10, clock).at(0);
    }

    WallClock clock{std::chrono::system_clock::time_point{1'800'000'000s}, TimePoint{1h}};
    dashboard::FleetKeeper keeper;
    dashboard::Tracker tracker;
    RequestId last_id = 0;
};

constexpr const char* louder =
    R"({"id":"1","use_groups":true,"steps":[{"targets":[["g","a"],["g","b"]],"values":{"volume":9}}]})";
constexpr const char* without_reports = "{}";

TEST_CASE("a gateway is down after three missed reports, whichever release it is") {
    const std::string health = GENERATE(R"({"uptime_s":5,"interval_s":10})", R"({"uptime_s":5})");
    Watched site{health};
    const WallTime last_report = site.clock.time_at(site.clock.at);
    site.pass(30s);
    site.hear("bridge/health", health, true);
    CHECK(site.condition() == "showing");
    site.pass(2s);
    CHECK(site.condition() == "unreachable");
    CHECK(freshness_of_display(site.display()).since == last_report);
    site.hear("bridge/health", R"({"uptime_s":50})");
    CHECK(site.condition() == "showing");
}

TEST_CASE("after a reconnection nothing is live until the broker has said it again") {
    Watched site;
    site.keeper.disconnected("gone", site.clock);
    CHECK(site.condition() == "unreachable");
    site.keeper.connected(site.clock);
    site.hear("bridge/availability", "online", true);
    site.hear("a/availability", "online", true);
    CHECK(site.condition() == "unknown");
    site.hear("a/state", R"({"power":"OFF"})", true);
    CHECK(site.condition() == "resting");
}

TEST_CASE("a copy of the fleet stays as it was, and equal lists of attributes are kept once") {
    Watched site;
    const auto copy = site.keeper.share();
    site.hear("a/state", R"({"power":"OFF"})");
    site.hear("b/info", "");
    CHECK(dashboard::find_display(*copy, "g", "a").value().display->values.power == true);
    CHECK(site.display().display->values.power == false);
    CHECK(dashboard::find_display(*copy, "g", "b").value().display->info->abilities ==
          site.display().display->info->abilities);
}

TEST_CASE("an info comes back as it was, wherever its attributes stand") {
    const std::string payload =
        GENERATE(R"({"name":"Hall", "attributes": {"power":{"access":"rw"}}})",
                 R"({"attributes":{"power":{"access":"rw"}},"name":"Hall"})",
                 R"({"x":{"attributes":{}},"name":"Hall","attributes":{"power":{"access":"rw"}}})");
    const auto info = dashboard::InfoReader{}.read("g", "a", payload);
    REQUIRE(info != nullptr);
    CHECK(info->payload() == payload);
    CHECK(info->name == "Hall");
    CHECK(info->abilities->writable.contains("power"));
}

TEST_CASE("names sort without regard to case and accents, and by the numbers in them") {
    const std::vector<std::string> names{"École", "hall", "Hall 2", "hall 010", "Hall 11", "Zoo"};
    CHECK(std::ranges::is_sorted(names, {}, dashboard::sort_key_of));
    CHECK(dashboard::folded("Łódź\xFF") == "Łódź\xFF");
    CHECK(dashboard::folded("Łódź") == "lodz");
}

TEST_CASE("a command that gets no result is given up, and a late result still counts") {
    Watched site{without_reports};
    site.ask(louder);
    CHECK(site.deliver() == std::vector<std::string>{R"(g/both/set {"id":"1","volume":9})"});
    site.answer("a", "ok");
    site.pass(5min);
    CHECK(site.newest()["open"] == 1);
    site.pass(31s);
    CHECK(site.newest()["failures"].at(0)["error"] ==
          "No result came, so it may or may not have acted.");
    site.answer("b", "ok");
    CHECK(site.newest()["failed"] == 0);
}

TEST_CASE("an account that may write commands but not read them is blamed only once") {
    Watched site{without_reports};
    site.ask(louder);
    site.deliver(false);
    site.pass(4s);
    CHECK(site.newest()["failed"] == 2);
    site.answer("a", "ok");
    site.answer("b", "ok");
    site.ask(louder);
    site.deliver(false);
    site.pass(1min);
    CHECK(site.newest()["open"] == 2);
}

TEST_CASE("what has not gone out when the connection or the gateway goes never does") {
    Watched site;
    site.ask(louder);
    if (GENERATE(true, false)) {
        site.tracker.disconnected();
    } else {
        site.hear("bridge/availability", "offline");
        site.hear("bridge/availability", "online");
        site.pass(1s);
    }
    CHECK(site.deliver().empty());
    CHECK_THAT(site.newest()["failures"].at(1)["error"].get<std::string>(),
               mentions("It was not sent."));
}

TEST_CASE("reading afresh ends only with a state that has no change") {
    Watched site;
    site.ask(R"({"id":"1","targets":[["g","a"]]})");
    CHECK(site.deliver() == std::vector<std::string>{"g/a/get "});
    const std::string changed = R"({"power":"ON","volume":3})";
    site.tracker.take_state({"g", "a"}, *site.display().display, changed);
    site.hear("a/state", changed);
    CHECK(site.deliver() == std::vector<std::string>{"g/a/get power"});
    CHECK(site.newest()["open"] == 1);
    site.tracker.take_state({"g", "a"}, *site.display().display, changed);
    CHECK(site.newest()["open"] == 0);
}

TEST_CASE("reading a display that has never answered ends, although its gateway says nothing") {
    Watched site{without_reports};
    site.hear("a/availability", "offline");
    site.ask(R"({"id":"1","targets":[["g","a"]]})");
    site.deliver();
    site.pass(21s);
    CHECK(site.newest()["failed"] == 1);
}

TEST_CASE("a flood of commands from a script all go out, and push no failure off the list") {
    Watched site;
    site.ask(louder);
    site.deliver();
    site.answer("a", "refused");
    site.answer("b", "ok");
    site.pass(1s);
    for (int count = 0; count < 1500; ++count) {
        site.ask(R"({"id":"s","targets":[["g","a"]],"values":{"volume":1}})");
    }
    CHECK(site.deliver().size() == 1500);
    CHECK(site.tracker.commands().size() <= 1000);
    CHECK(site.tracker.commands().begin()->second.has_failed());
}

}  // namespace
}  // namespace d2m::test
