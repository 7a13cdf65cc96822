// The real gateway and the real recorder, in virtual time.

#include "gateway/dashboard/fleet/fleet_keeper.hpp"
#include "gateway/dashboard/history/activity.hpp"
#include "gateway/dashboard/history/recorder.hpp"
#include "gateway/dashboard/history/report.hpp"
#include "support/text.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/dice.hpp"
#include "tests/support/shop.hpp"

namespace d2m::test {
namespace {

using dashboard::JournalMessage;

/// Open from 12:00 to 18:00. The dashboard's clock is always right.
class RecordedShop {
public:
    RecordedShop() {
        shop.broker.on_published = [this,
                                    record = shop.broker.on_published](const Message& message) {
            record(message);
            hear(message, false);
        };
        start_dashboard();
    }

    void start_dashboard() {
        keeper_ = {};
        keeper_.connected(clock());
        keeper_.set_loaded();
        recorder.emplace(folder_.path() / "history.sqlite", clock());
        for (const auto& [topic, payload] : shop.broker.retained) {
            hear({topic, payload}, true);
        }
    }

    void run_for(Duration time) {
        for (const TimePoint end = shop.now + time; shop.now < end;) {
            shop.run_for(std::min<Duration>(2s, end - shop.now));
            keeper_.check_health(clock());
            const auto fleet = keeper_.share();
            const auto messages = std::exchange(messages_, {});
            if (!recorder) {
                continue;
            }
            for (const auto& [gateway, after] :
                 recorder->take_turn({messages, fleet.get(), 400 * 24h}, clock())) {
                if (may_ask) {
                    shop.publish("bridge/get", fmt::format(R"({{"events_after":{}}})", after));
                }
            }
        }
    }

    /// In minutes.
    std::map<std::string, long> figures() {
        Database database = dashboard::open_to_read(folder_.path() / "history.sqlite");
        const auto day = dashboard::parse_day("2027-01-04").value();
        const dashboard::Report report{reading(database), {day, day}};
        const dashboard::Figures& sum = report.rows().at(0).figures;
        const auto minutes = [](Duration time) { return std::lround(ratio(time, 1min)); };
        return {{"showing", minutes(sum.showing + sum.changing)},
                {"problem", minutes(sum.problem)},
                {"unknown", minutes(sum.unknown)},
                {"outages", sum.outages}};
    }

    std::vector<dashboard::Document> events() {
        Database database = dashboard::open_to_read(folder_.path() / "history.sqlite");
        std::vector<dashboard::Document> all;
        for (auto& entry : dashboard::Activity{reading(database), {}}.next(100'000)) {
            entry.event.erase("gateway");
            all.insert(all.begin(), entry.event);
        }
        return all;
    }

    Shop shop{
        "presets = { open.power = 'ON', closed.power = 'OFF' }\n"
        "schedules.shop = { displays = ['d1'], default = 'closed', periods = [{ from = "
        "'12:00', to = '18:00', preset = 'open' }] }\n" +
        chain_of(1, pn_55d3)};
    std::optional<dashboard::Recorder> recorder;
    bool may_ask = true;
    std::function<bool()> loses_message = [] { return false; };

private:
    [[nodiscard]] WallClock clock() const {
        return {start_.wall + (shop.now - start_.at), shop.now};
    }
    [[nodiscard]] dashboard::Reading reading(Database& database) const {
        return {&database, clock().time_at(shop.now), {}, true};
    }

    void hear(const Message& message, bool is_old) {
        const auto levels = split(message.topic, '/');
        if (levels.front() != "display2mqtt" || levels.size() != 4) {
            return;
        }
        if (levels[3].starts_with("event")) {
            if (!loses_message()) {
                messages_.push_back({levels[3] == "event" ? JournalMessage::Kind::event
                                                          : JournalMessage::Kind::replay,
                                     "site", message.payload, 0, shop.now});
            }
            return;
        }

        keeper_.take({"site", levels[2], levels[3], &message.payload, is_old}, clock());
        if (levels[3] == "health" && !is_old) {
            const auto& health = *keeper_.fleet().gateways.find("site")->health;
            messages_.push_back(
                {JournalMessage::Kind::health, "site", health.journal, health.seq, shop.now});
        }
    }

    Folder folder_;
    WallClock start_ = shop.clock;

    dashboard::FleetKeeper keeper_;
    std::vector<JournalMessage> messages_;
};

using Minutes = std::map<std::string, long>;

TEST_CASE("a power cut is unknown time, also if the gateway's clock stood still through it") {
    RecordedShop site;
    const bool is_watched = GENERATE(true, false);
    const bool has_battery = GENERATE(true, false);
    site.run_for(19min + 30s);
    site.shop.publish("d1/volume/set", "7");
    site.run_for(30s);
    if (!is_watched) {
        site.recorder.reset();
    }
    site.shop.cut_power(2h, has_battery ? 0h : 2h);
    site.run_for(10s);
    site.shop.step_clock_to("2027-01-04T14:20:10");
    site.run_for(10min);
    if (!is_watched) {
        site.start_dashboard();
    }
    site.run_for(10min);
    CHECK(site.figures() ==
          Minutes{{"showing", 40}, {"problem", 0}, {"unknown", 120}, {"outages", 0}});
}

TEST_CASE("the time until a gateway was last seen stays known, whatever its next start can tell") {
    RecordedShop site;
    site.run_for(1min);
    site.may_ask = GENERATE(true, false);
    site.shop.config.state_dir = GENERATE("state", "");
    site.shop.on_restart = [&] {
        if (site.shop.config.state_dir.empty()) {
            site.shop.disk.state = {};
        }
    };
    site.run_for(18min);
    site.shop.cut_power(1h);
    site.run_for(11min);
    CHECK(site.figures() ==
          Minutes{{"showing", 30}, {"problem", 0}, {"unknown", 60}, {"outages", 0}});
}

TEST_CASE("an outage of the broker is unknown only until the gateway is back") {
    RecordedShop site;
    site.run_for(10min);
    site.shop.broker.fail_until(site.shop.now + 30min, false, site.shop.now);
    site.run_for(10min);
    site.shop.change("d1", "power=OFF");
    site.run_for(10min);
    CHECK(site.figures() ==
          Minutes{{"showing", 10}, {"problem", 0}, {"unknown", 20}, {"outages", 0}});
    site.run_for(20min);
    CHECK(site.figures() ==
          Minutes{{"showing", 20}, {"problem", 30}, {"unknown", 0}, {"outages", 1}});
}

TEST_CASE("lost messages and restarts of the dashboard end with each event recorded once") {
    RecordedShop site;
    Dice dice{GENERATE(1U, 2U, 3U, 4U)};
    site.loses_message = [&] { return dice.below(3) == 0; };
    for (int round = 0; round < 30; ++round) {
        site.run_for(1min);
        site.shop.publish("d1/power/set", "OFF");
        site.may_ask = dice.below(2) == 0;
        site.run_for(1min);
        site.shop.publish("d1/power/set", "ON");
        if (dice.below(4) == 0) {
            site.recorder.reset();
        } else if (!site.recorder) {
            site.start_dashboard();
        }
    }
    site.loses_message = [] { return false; };
    site.may_ask = true;
    site.start_dashboard();
    site.run_for(10min);
    std::vector<dashboard::Document> published;
    std::ranges::transform(site.shop.events, std::back_inserter(published),
                           dashboard::parse_document);
    CHECK(site.events() == published);
    Minutes figures = site.figures();
    CHECK(figures["showing"] + figures["problem"] == 70);
    CHECK(std::abs(figures["problem"] - 30) <= 2);
    CHECK(figures["unknown"] == 0);
    CHECK(figures["outages"] == 30);
}

TEST_CASE("whatever fails, no time counts as showing that was not, and none is counted twice") {
    RecordedShop site;
    const auto seed = GENERATE(range(1U, 9U));
    CAPTURE(seed);
    Dice dice{seed};
    site.loses_message = [&] { return dice.below(10) == 0; };
    Duration showing{};
    Duration running{};
    bool is_on = true;
    int cuts = 0;
    const auto live = [&](Duration time) {
        site.run_for(time);
        running += time;
        showing += is_on ? time : 0s;
    };
    live(1min);
    for (int round = 0; round < 25; ++round) {
        site.may_ask = dice.below(3) != 0;
        const auto what = dice.below(7);
        if (what == 0) {
            site.shop.restart(4min);
        } else if (what == 1) {
            site.shop.cut_power(4min);
            ++cuts;
        } else if (what == 2) {
            site.recorder.reset();
        } else if (what == 3) {
            site.start_dashboard();
        } else if (what == 4) {
            site.shop.broker.fail_until(site.shop.now + 1min, false, site.shop.now);
            live(2min);
        }
        site.run_for(10s);
        is_on = dice.below(2) == 0;
        site.shop.publish("d1/power/set", is_on ? "ON" : "OFF");
        live(3min);
    }
    site.start_dashboard();
    live(1min);
    Minutes figures = site.figures();
    const auto minutes = [](Duration time) { return static_cast<long>(time / 1min); };
    constexpr long slack = 5;  // For the 10 s of each round.
    CHECK(figures["showing"] <= minutes(showing) + slack);
    CHECK(figures["problem"] <= minutes(running - showing) + slack);
    CHECK(std::abs(figures["showing"] + figures["problem"] + figures["unknown"] -
                   minutes(site.shop.now - TimePoint{})) <= 2);

    site.may_ask = true;
    site.loses_message = [] { return false; };
    site.start_dashboard();
    live(2min);
    figures = site.figures();
    // A power cut costs the events that were not on the gateway's disk yet.
    CHECK(figures["showing"] + figures["problem"] >= minutes(running) - (10L * cuts));
    CHECK(figures["showing"] <= minutes(showing) + slack);
}

TEST_CASE("a state folder that comes back from a backup repeats no event") {
    RecordedShop site;
    site.run_for(10min);
    const VirtualDisk backup = site.shop.disk;
    for (const char* power : {"OFF", "ON", "OFF", "ON"}) {
        site.shop.publish("d1/power/set", power);
        site.run_for(5min);
    }
    site.shop.on_restart = [&] {
        site.shop.disk.events = backup.events;
        site.shop.disk.state.seq_limit = backup.events.rbegin()->first;
    };
    site.shop.restart(1min);
    site.run_for(10min);
    std::vector<dashboard::Document> published;
    std::ranges::transform(site.shop.events, std::back_inserter(published),
                           dashboard::parse_document);
    CHECK(site.events() == published);
}

}  // namespace
}  // namespace d2m::test
