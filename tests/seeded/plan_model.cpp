#include "tests/seeded/plan_model.hpp"

#include <stdexcept>

#include <nlohmann/json.hpp>

namespace d2m::test {
namespace {

PlanModel::Values values_of(const std::string& preset, const DisplaySettings& display) {
    PlanModel::Values values;
    if (preset == "open") {
        values = {{"power", "ON"}, {"volume", "20"}};
    } else if (preset == "closed") {
        values = {{"power", "OFF"}};
    }
    std::erase_if(values, [&](const auto& value) { return !display.find_offered(value.first); });
    return values;
}

}  // namespace

/// A hold ends on a whole second of the clock.
bool PlanModel::is_held_at(TimePoint moment) const {
    const Wishes& wishes = wishes_.back();
    const WallTime time = site_->clock.time_at(moment);
    return !wishes.held.empty() && time < wishes.until &&
           (wishes.deadline == never || time < site_->clock.time_at(wishes.deadline));
}

std::string PlanModel::preset_at(TimePoint moment) const {
    const Wishes& wishes = wishes_.back();
    const WallTime time = site_->clock.time_at(moment);
    if (site_->config.schedules.empty() || wishes.is_paused) {
        return "";
    }
    if (is_held_at(moment)) {
        return wishes.held;
    }
    const auto time_of_day = site_->config.zone.to_local(time).time_since_epoch() % 24h;
    if (time_of_day < 8h || time_of_day >= 20h) {
        return "closed";
    }
    return time_of_day < site_->config.schedules.front().calendar.periods.front().to ? "open" : "";
}

/// The clock's own changes fall on whole seconds, and last longer than one.
void PlanModel::remember() {
    const TimePoint now = site_->now;
    for (TimePoint moment = std::max(remembered_at_, now - 10min); moment < now; moment += 1s) {
        last_in_force_[preset_at(moment)] = std::min(moment + 1s, now);
    }
    last_in_force_[preset_at(now)] = now;
    remembered_at_ = now;
    if (Wishes wishes = wishes_.back(); !wishes.held.empty() && !is_held_at(now)) {
        wishes.held.clear();
        wishes_.push_back(wishes);
    }
}

void PlanModel::take_command(const Message& message) {
    if (site_->config.schedules.empty()) {
        return;
    }
    remember();
    const Json command = Json::parse(message.payload);
    Wishes wishes = wishes_.back();
    wishes.id = command["id"];
    if (command.contains("paused")) {
        wishes.is_paused = command["paused"] == "ON";
    } else if (!command.contains("until")) {
        wishes.held.clear();
    } else if (const WallTime until = *site_->config.zone.parse(command["until"]);
               until > site_->time()) {
        wishes.held = command["preset"];
        wishes.until = until;
        wishes.deadline = never;
    }
    wishes_.push_back(wishes);
}

void PlanModel::take_result(const Message& message) {
    const Json result = Json::parse(message.payload);
    const auto confirmed = std::ranges::find(wishes_, result.value("id", -1), &Wishes::id);
    if (result["status"] == "ok" && !result.value("warning", "").contains("restart") &&
        confirmed != wishes_.end()) {
        wishes_.erase(wishes_.begin(), confirmed);
    }
}

void PlanModel::follow_config() {
    if (site_->config.schedules.empty()) {
        wishes_.emplace_back();
    }
}

void PlanModel::follow_restart() {
    const StoredState& disk = site_->disk.state;
    Wishes stored;
    if (!disk.schedules.empty()) {
        stored.is_paused = disk.schedules.front().is_paused;
        const StoredHold hold = disk.schedules.front().hold.value_or(StoredHold{});
        stored.held = hold.preset;
        stored.until = hold.until;
        stored.deadline = hold.until > disk.last_alive
                              ? site_->now + (hold.until - disk.last_alive) + 2s
                              : long_ago;
    }
    const auto is_stored = [&](const Wishes& wishes) {
        return wishes.is_paused == stored.is_paused && wishes.held == stored.held &&
               (stored.held.empty() || wishes.until == stored.until);
    };
    if (!site_->config.state_dir.empty() && std::ranges::none_of(wishes_, is_stored)) {
        throw std::logic_error{"a hold or a pause was ok, but has not survived a power cut"};
    }
    wishes_ = {stored};
    remembered_at_ = site_->now;
    follow_config();
}

PlanModel::Values PlanModel::plan_for(const DisplaySettings& display) {
    remember();
    return values_of(preset_at(site_->now), display);
}

std::vector<PlanModel::Values> PlanModel::plans_within(Duration time,
                                                       const DisplaySettings& display) {
    remember();
    std::vector<Values> plans;
    for (const auto& [preset, last] : last_in_force_) {
        if (site_->now - last <= time) {
            plans.push_back(values_of(preset, display));
        }
    }
    return plans;
}

bool PlanModel::has_wanted(Duration time, const DisplaySettings& display,
                           const std::string& attribute, const std::string& value) {
    return std::ranges::any_of(plans_within(time, display), [&](const Values& plan) {
        return plan.contains(attribute) && plan.at(attribute) == value;
    });
}

}  // namespace d2m::test
