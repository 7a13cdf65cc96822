// The limit on guessing and the relay of setup requests, in virtual time.

#include "gateway/dashboard/accounts/guesses.hpp"
#include "gateway/dashboard/fleet/fleet_keeper.hpp"
#include "gateway/dashboard/setup/relay.hpp"
#include "tests/support/catch.hpp"

namespace d2m::test {
namespace {

TEST_CASE("The wait after wrong passwords doubles up to a limit, and a flood does not clear it") {
    dashboard::Guesses guesses;
    const dashboard::Guesses::Key guesser{"192.0.2.1", "owner"};
    TimePoint now = TimePoint{} + 1h;
    std::vector<std::int64_t> waits;
    for (int guess = 0; guess < 11; ++guess) {
        now += guesses.wait_for(guesser, now);
        guesses.failed(guesser, now);
        waits.push_back(guesses.wait_for(guesser, now) / 1s);
    }
    CHECK(waits == std::vector<std::int64_t>{0, 0, 0, 0, 30, 60, 120, 240, 480, 960, 960});
    for (int other = 0; other < 10'100; ++other) {
        guesses.failed({"192.0.2.1", std::to_string(other)}, now + 1s);
    }
    CHECK(guesses.wait_for(guesser, now + 1min) == 15min);
    guesses.failed(guesser, now + 25h);
    CHECK(guesses.wait_for(guesser, now + 25h) == 0s);
}

TEST_CASE("A setup request always gets an outcome, and never goes out late") {
    const WallClock clock{{}, TimePoint{} + 1h};
    dashboard::FleetKeeper keeper;
    keeper.connected(clock);
    for (const auto& [leaf, payload] : std::map<std::string, std::string>{
             {"info", R"({"version":"1","displays":[],"setup":true})"},
             {"health", R"({"uptime_s":500,"interval_s":10})"},
             {"availability", "online"}}) {
        keeper.take({"g", "bridge", leaf, &payload, false}, clock);
    }
    const dashboard::Caller admin{.role = dashboard::Role::admin};
    dashboard::Relay relay{"p"};
    const std::string transaction =
        relay.add({"g", "scan", Json::object()}, admin, keeper.fleet(), clock.at).value();
    const auto says = [&](Duration later, const char* words) {
        return relay.look(transaction, admin, clock.at + later).value().contains(words);
    };
    const auto send = [&] {
        CHECK(std::get<Subscribe>(relay.next(1, clock.at).value()).filter ==
              "p-setup/+/response/+");
        CHECK(std::get<Message>(relay.next(2, clock.at).value()).topic == "p-setup/g/request/scan");
    };
    const auto response = [&](const char* status) {
        return serialise(Json{{"transaction", transaction}, {"status", status}});
    };
    SECTION("progress keeps it open, and another gateway cannot answer") {
        send();
        relay.take({"p-setup/g/response/scan", response("progress")}, clock.at + 8s);
        relay.take({"p-setup/other/response/scan", response("ok")}, clock.at + 9s);
        CHECK(says(17s, "progress"));
        CHECK(says(19s, "does not answer"));
    }
    SECTION("a slow broker") {
        CHECK(!relay.next(1, clock.at + 4s));
        CHECK(says(4s, "not sent"));
    }
    SECTION("a lost broker") {
        send();
        relay.disconnected();
        CHECK(says(1s, "may or may not"));
    }
    SECTION("a refusal") {
        send();
        relay.completed(2, "not authorized");
        CHECK(says(1s, "p-setup/+/request/+"));
    }
}

}  // namespace
}  // namespace d2m::test
