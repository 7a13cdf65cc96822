#include "gateway/demo/past.hpp"

#include <fmt/format.h>

namespace d2m {
namespace {

constexpr int days_of_past = 35;
constexpr std::string_view past_journal = "de30de30";

/// A time in which a screen was not as planned.
struct Mishap {
    int days_ago;
    std::string_view display;
    std::chrono::minutes start;
    std::chrono::minutes length;
    std::string_view status;
    std::string_view reason;
    std::string_view change;  ///< The members of the `changed` event that caused it.
};

constexpr auto mishaps = std::to_array<Mishap>({
    {26, "hall", 13h, 300min, "offline", "The display does not answer; check the cable.", ""},
    {25, "hall", 8h + 5min, 140min, "offline", "The display does not answer; check the cable.", ""},
    {19, "menu", 11h + 30min, 45min, "no_signal",
     "Its input has no signal; check the player and its cable.", ""},
    {16, "top_right", 15h, 20min, "wrong_source",
     "It should show displayport, but it was switched to hdmi at 15:00, and not by the gateway.",
     R"("attribute":"source","from":"displayport","to":"hdmi","cause":"display","by":null)"},
    {9, "menu", 16h, 95min, "no_signal", "Its input has no signal; check the player and its cable.",
     ""},
    {3, "entrance", 9h + 14min, 166min, "dark",
     "It should be on, but it was switched off at 09:14 by reception.",
     R"("attribute":"power","from":"ON","to":"OFF","cause":"command","by":"reception")"},
});
constexpr int days_since_power_cut = 12;
constexpr int days_since_late_opening = 6;

class Past {
public:
    explicit Past(const Config& config) : config_(&config) {}

    void live_through(std::chrono::local_days day, int days_ago) {
        day_ = day;
        const bool stays_open = days_ago == days_since_late_opening;
        for (const std::string& display : config_->all.displays) {
            switch_over(display, 8h, true);
            switch_over(display, stays_open ? 23h : 20h, false);
        }
        if (stays_open) {
            add(19h,
                fmt::format(
                    R"("type":"hold","schedule":"shop","preset":"open","until":"{}","by":"front desk")",
                    time_text(23h)));
            add(23h - 1s,
                R"("type":"hold","schedule":"shop","preset":null,"until":null,"by":null)");
        }
        if (days_ago == days_since_power_cut) {
            add(16h + 30min, fmt::format(R"("type":"started","last_alive":"{}")", time_text(14h)));
            for (const std::string& display : config_->all.displays) {
                add_status(display, 16h + 30min, "showing", true);
            }
        }
        for (const Mishap& mishap : mishaps) {
            if (mishap.days_ago == days_ago) {
                suffer(mishap);
            }
        }
    }

    Batch until(WallTime end) {
        events_.erase(events_.lower_bound(end), events_.end());
        events_.emplace(end, R"("type":"stopped")");
        Batch batch{{std::string{past_journal}, events_.size(), end}};
        for (const auto& [time, members] : events_) {
            const Seq seq = batch.events.size() + 1;
            batch.events.push_back(
                {seq, fmt::format(R"({{"journal":"{}","seq":{},"time":"{}",{},"simulated":true}})",
                                  past_journal, seq, config_->zone.format(time), members)});
        }
        return batch;
    }

private:
    using Seconds = std::chrono::seconds;

    [[nodiscard]] std::string time_text(Seconds time) const {
        return config_->zone.format(config_->zone.to_wall(day_ + time));
    }

    void add(Seconds time, std::string members) {
        events_.emplace(config_->zone.to_wall(day_ + time), std::move(members));
    }

    void add_status(std::string_view display, Seconds time, std::string_view status, bool is_open,
                    std::string_view reason = "") {
        add(time,
            fmt::format(
                R"("type":"screen-status","display":"{}","status":"{}","problem":{},"expected":{{"power":"{}"}},"reason":{})",
                display, status, !reason.empty(), is_open ? "ON" : "OFF",
                reason.empty() ? "null" : fmt::format(R"("{}")", reason)));
    }

    void switch_over(std::string_view display, Seconds time, bool opens) {
        add_status(display, time, "changing", opens);
        add(time + 2s,
            fmt::format(
                R"("type":"changed","display":"{}","attribute":"power","from":"{}","to":"{}","cause":"schedule","by":"shop")",
                display, opens ? "OFF" : "ON", opens ? "ON" : "OFF"));
        add_status(display, time + (opens ? 18s : 3s), opens ? "showing" : "resting", opens);
    }

    void suffer(const Mishap& mishap) {
        if (!mishap.change.empty()) {
            add(mishap.start, fmt::format(R"("type":"changed","display":"{}",{})", mishap.display,
                                          mishap.change));
        }
        add_status(mishap.display, mishap.start, mishap.status, true, mishap.reason);
        add_status(mishap.display, mishap.start + mishap.length, "showing", true);
    }

    const Config* config_;
    std::chrono::local_days day_;
    std::multimap<WallTime, std::string> events_;
};

}  // namespace

Batch simulate_past(const Config& config, WallTime now) {
    const auto today = std::chrono::floor<std::chrono::days>(config.zone.to_local(now));
    Past past{config};
    for (int days_ago = days_of_past; days_ago >= 0; --days_ago) {
        past.live_through(today - std::chrono::days{days_ago}, days_ago);
    }
    return past.until(now - 1s);
}

}  // namespace d2m
