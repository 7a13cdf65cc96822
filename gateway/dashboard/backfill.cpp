#include "gateway/dashboard/backfill.hpp"

#include <fmt/format.h>

#include "support/text.hpp"

namespace d2m::dashboard {
namespace {

/// A topic can be missing for good, such as one that is too large for the broker.
constexpr int most_tries = 3;
constexpr std::size_t most_filters = 500'000;
/// A gateway with more displays is asked for them one by one.
constexpr std::size_t most_in_portion = 100;

using Leaves = std::bitset<leaf_names.size()>;

Leaves missing_leaves(const SeenGateway& gateway, const SeenDisplay* display) {
    // While the broker was dropping retained messages, it may have dropped news as well.
    if (display == nullptr || !display->has_heard(Leaf::info)) {
        return Leaves{}.set();
    }
    Leaves wanted;
    wanted[std::to_underlying(Leaf::availability)] = true;
    wanted[std::to_underlying(Leaf::state)] = true;
    wanted[std::to_underlying(Leaf::reason)] = display->online == false;
    wanted[std::to_underlying(Leaf::screen_status)] = gateway.health->states_interval;
    return wanted & ~display->heard;
}

}  // namespace

bool Backfill::plan(const Fleet& fleet) {
    for (const SeenGateway& gateway : fleet.gateways.items()) {
        if (!gateway.has_heard_info || !gateway.says_online || gateway.health->hash == 0) {
            for (const char* leaf : {"info", "health", "availability"}) {
                ask(fmt::format("{}/bridge/{}", gateway.key, leaf));
            }
        }
        plan_displays(gateway);
        plan_schedules(gateway);
    }
    return !portions_.empty();
}

void Backfill::plan_displays(const SeenGateway& gateway) {
    const std::vector<std::string>& keys = gateway.info->displays;
    const auto ask_for = [&](std::string_view name, const Leaves& leaves, std::size_t messages) {
        for (std::size_t leaf = 0; leaf < leaves.size(); ++leaf) {
            if (leaves[leaf]) {
                ask(fmt::format("{}/{}/{}", gateway.key, name, leaf_names.at(leaf)), messages);
            }
        }
    };
    Leaves of_any;
    for (const std::string& key : keys) {
        const Leaves missing = missing_leaves(gateway, gateway.displays.find(key));
        if (keys.size() <= most_in_portion) {
            of_any |= missing;
        } else if (is_topic_name(key)) {
            ask_for(key, missing, 1);
        }
    }
    ask_for("+", of_any, keys.size());
}

void Backfill::plan_schedules(const SeenGateway& gateway) {
    for (const auto& [key, targets] : gateway.info->schedules) {
        const SeenSchedule* schedule = gateway.schedules.find(key);
        if (schedule == nullptr || !schedule->has_heard_status || schedule->week.is_null()) {
            ask(fmt::format("{}/{}/status", gateway.key, key));
            ask(fmt::format("{}/{}/week", gateway.key, key));
        }
    }
}

void Backfill::ask(std::string filter, std::size_t messages) {
    if (times_asked_.size() < most_filters &&
        ++times_asked_[std::hash<std::string>{}(filter)] <= most_tries) {
        portions_.push_back({std::move(filter), messages});
    }
}

std::optional<Backfill::Portion> Backfill::next() {
    if (portions_.empty()) {
        return std::nullopt;
    }
    Portion portion = std::move(portions_.front());
    portions_.pop_front();
    return portion;
}

}  // namespace d2m::dashboard
