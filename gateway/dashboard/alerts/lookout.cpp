#include "gateway/dashboard/alerts/lookout.hpp"

#include <fmt/format.h>

#include "gateway/dashboard/fleet/condition.hpp"
#include "support/text.hpp"

namespace d2m::dashboard {
namespace {

/// The displays on a port that works again answer one after the other.
constexpr Duration time_to_answer = 60s;
constexpr Duration time_to_turn_up = 15s;
constexpr Duration time_to_forget = 7 * 24h;

/// Its screen status. Gateways of the first two releases have none, so it is guessed for them.
ScreenReport screen_of(const Placed& placed) {
    if (freshness_of_screen(placed).is_live()) {
        return placed.display->screen;
    }
    const Conditions conditions{placed, HUGE_VAL};
    for (const Condition each :
         {Condition::offline, Condition::no_signal, Condition::showing, Condition::resting}) {
        if (conditions.has(each) && !placed.gateway->health->states_interval) {
            return {.status = std::string{to_text(each)},
                    .is_problem = each < Condition::unreachable,
                    .since = freshness_of_display(placed).since,
                    .reason = placed.display->reason};
        }
    }
    return {.status = "changing"};
}

Problem problem_of(const Placed& placed, Problem::Kind kind, std::string status,
                   std::string reason) {
    return {.kind = kind,
            .gateway = placed.gateway->key,
            .display = placed.display->key,
            .name = placed.display->info->name,
            .area = placed.display->info->area,
            .status = std::move(status),
            .reason = std::move(reason)};
}

Problem gateway_problem(const std::string& id, std::string reason) {
    return {.kind = Problem::Kind::gateway,
            .gateway = id,
            .name = id,
            .status = "gateway_down",
            .reason = std::move(reason)};
}

std::optional<Recovery::Kind> ending_for_port(const Fleet& fleet, const SeenGateway& gateway,
                                              const std::string& port) {
    std::optional ending = Recovery::Kind::removed;
    for (const SeenDisplay& display : gateway.displays.items()) {
        const Placed placed{&fleet, &gateway, &display};
        if (!display.info || display.info->port != port) {
            continue;
        }
        if (freshness_of_display(placed).is_live()) {
            return Recovery::Kind::mended;
        }
        ending = ending && screen_of(placed).status == "resting"
                     ? std::optional{Recovery::Kind::resting}
                     : std::nullopt;
    }
    return ending;
}

}  // namespace

void Lookout::add(Problem problem, std::optional<WallTime> since, const SeenGateway* gateway) {
    const WallTime time = now_.time_at(now_.at);
    problem.since = since.value_or(time);
    problem.utc_offset = gateway != nullptr ? gateway->utc_offset_at(problem.since) : 0s;
    // The gateway's clock may be wrong, so it counts only where the dashboard has not seen the
    // start.
    TimePoint began = now_.at;
    if (loaded_at_ == now_.at) {
        began -= std::clamp<std::chrono::seconds>(time - problem.since, 0s, 8 * 24h);
    }
    std::string key = problem.key();
    if (const auto earlier = earlier_.find(key); earlier != earlier_.end()) {
        began = earlier->second.began;
    }
    findings_.emplace(std::move(key), Finding{std::move(problem), began});
}

void Lookout::survey(std::shared_ptr<const Fleet> fleet, const WallClock& now) {
    fleet_ = std::move(fleet);
    now_ = now;
    earlier_ = std::exchange(findings_, {});
    const Fleet::Broker& broker = fleet_->broker;
    if (!broker.is_connected && !broker.error.empty()) {
        add({.kind = Problem::Kind::broker,
             .name = "MQTT broker",
             .status = "broker_down",
             .reason = broker.error},
            broker.lost_at, nullptr);
    }
    if (!freshness_of_list(*fleet_).is_live()) {
        loaded_at_ = never;
        return;
    }
    loaded_at_ = std::min(loaded_at_, now.at);
    for_each_gateway(*fleet_, [&](const SeenGateway& gateway) {
        has_news_ = expected_.insert_or_assign(gateway.key, Expected{true}).second || has_news_;
        const Freshness freshness = freshness_of_gateway(*fleet_, gateway);
        if (freshness.is_live()) {
            survey_displays(gateway);
        } else if (freshness.cause == Freshness::Cause::gateway_down) {
            const std::size_t count = gateway.displays.size();
            add(gateway_problem(gateway.key, fmt::format("Nothing is known of its {} display{}.",
                                                         count, count == 1 ? "" : "s")),
                freshness.since, &gateway);
        }
    });
    survey_missing();
    std::erase_if(excused_ports_, [&](const auto& port) { return port.second <= now.at; });
    earlier_.clear();
}

void Lookout::survey_missing() {
    for (auto entry = expected_.begin(); entry != expected_.end();) {
        auto& [id, expected] = *entry;
        const SeenGateway* gateway = fleet_->gateways.find(id);
        if (gateway == nullptr || gateway->is_cleared()) {
            expected.missed_since = std::min(expected.missed_since, now_.at);
        }
        // Within a run, the fleet forgets a gateway only when its topics are cleared.
        if (expected.missed_since == never ||
            (!expected.was_there && now_.at < expected.missed_since + time_to_turn_up)) {
            ++entry;
        } else if (expected.was_there || now_.at > expected.missed_since + time_to_forget) {
            has_news_ = true;
            entry = expected_.erase(entry);
        } else {
            add(gateway_problem(id, "The broker has heard nothing of it."), std::nullopt, nullptr);
            ++entry;
        }
    }
}

void Lookout::survey_displays(const SeenGateway& gateway) {
    std::map<std::string_view, std::vector<Placed>> offline_by_port;
    for (const SeenDisplay& display : gateway.displays.items()) {
        const Placed placed{fleet_.get(), &gateway, &display};
        if (!display.info) {
            continue;
        }
        survey_readings(placed);
        if (gateway.health->states_interval && !display.screen.is_problem) {
            continue;
        }
        if (const ScreenReport screen = screen_of(placed);
            screen.is_problem && screen.status == "offline") {
            offline_by_port[display.info->port].push_back(placed);
        } else if (screen.is_problem) {
            add(problem_of(placed, Problem::Kind::screen, screen.status, screen.reason),
                screen.since, &gateway);
        }
    }
    for (const auto& [port, offline] : offline_by_port) {
        survey_offline(gateway, offline);
    }
}

void Lookout::survey_readings(const Placed& placed) {
    const Values& values = placed.display->values;
    if (values.has_fault && freshness_of_display(placed).is_live()) {
        for (const std::string& attribute : values.present_faults()) {
            std::string words = attribute;
            std::ranges::replace(words, '_', ' ');
            Problem fault = problem_of(placed, Problem::Kind::fault, "fault",
                                       fmt::format("It reports this: {}.", words));
            fault.part = attribute;
            add(std::move(fault), std::nullopt, placed.gateway);
        }
    }
    if (values.temperature >= hot_celsius_ && freshness_of_readings(placed).is_live()) {
        add(problem_of(placed, Problem::Kind::heat, "hot",
                       fmt::format("It has reached {} °C.",
                                   format_number(values.temperature.value_or(0)))),
            std::nullopt, placed.gateway);
    }
}

/// For the displays of one port.
void Lookout::survey_offline(const SeenGateway& gateway, std::span<const Placed> offline) {
    const std::string& port = offline.front().display->info->port;
    Problem of_port{.kind = Problem::Kind::port,
                    .gateway = gateway.key,
                    .part = port,
                    .name = port,
                    .status = "offline"};
    if (!port.empty() && offline.size() > 1 && !ending_for_port(*fleet_, gateway, port)) {
        constexpr std::size_t most_named = 3;
        const ScreenReport first = screen_of(offline.front());
        const auto names =
            names_of(offline.first(std::min(offline.size(), most_named)),
                     [](const Placed& each) { return shortened(each.display->info->name, 60); });
        of_port.reason = fmt::format("None of its displays answers: {}{}. {}", join(names),
                                     offline.size() > most_named
                                         ? fmt::format(" and {} more", offline.size() - most_named)
                                         : "",
                                     first.reason);
        excused_ports_[of_port.key()] = now_.at + time_to_answer;
        add(std::move(of_port), first.since, &gateway);
        return;
    }
    if (excused_ports_.contains(of_port.key())) {
        return;
    }
    for (const Placed& placed : offline) {
        const ScreenReport screen = screen_of(placed);
        add(problem_of(placed, Problem::Kind::screen, screen.status, screen.reason), screen.since,
            &gateway);
    }
}

std::optional<Recovery::Kind> Lookout::ending_of(const Problem& problem) const {
    using enum Recovery::Kind;
    if (problem.kind == Problem::Kind::broker) {
        return fleet_->broker.is_connected ? std::optional{mended} : std::nullopt;
    }
    if (loaded_at_ == never) {
        return std::nullopt;
    }
    if (!expected_.contains(problem.gateway)) {
        return removed;
    }
    const SeenGateway* gateway = fleet_->gateways.find(problem.gateway);
    if (gateway == nullptr || !freshness_of_gateway(*fleet_, *gateway).is_live()) {
        return std::nullopt;
    }
    if (problem.kind == Problem::Kind::gateway) {
        // A broker can have kept an `online` from before a power cut.
        const bool is_proven = gateway->last_alive || !gateway->health->interval;
        return is_proven ? std::optional{mended} : std::nullopt;
    }
    const GatewayInfo& info = *gateway->info;
    if (problem.kind == Problem::Kind::port) {
        const auto ending = ending_for_port(*fleet_, *gateway, problem.part);
        const auto is_described = [&](const std::string& key) {
            return gateway->find_display(key) != nullptr;
        };
        return ending != removed ||
                       (gateway->has_heard_info && std::ranges::all_of(info.displays, is_described))
                   ? ending
                   : std::nullopt;
    }
    if (const auto placed = find_display(*fleet_, problem.gateway, problem.display)) {
        return ending_for(problem, *placed);
    }
    const bool is_removed =
        freshness_of_absence(*fleet_, problem.gateway, problem.display).is_live();
    return is_removed ? std::optional{removed} : std::nullopt;
}

std::optional<Recovery::Kind> Lookout::ending_for(const Problem& problem,
                                                  const Placed& placed) const {
    using enum Recovery::Kind;
    const Values& values = placed.display->values;
    if (problem.kind == Problem::Kind::screen) {
        const ScreenReport screen = screen_of(placed);
        if (screen.is_problem || screen.status == "changing") {
            return std::nullopt;
        }
        return screen.status == "resting" ? resting : mended;
    }
    if (!freshness_of_display(placed).is_live()) {
        return std::nullopt;
    }
    if (problem.kind == Problem::Kind::heat) {
        if (values.power == false) {
            return resting;
        }
        return values.temperature && *values.temperature < hot_celsius_ ? std::optional{mended}
                                                                        : std::nullopt;
    }
    // A gateway that has just started says null until it has read the value.
    const Document state = parse_document(values.payload);
    const bool is_gone =
        state.is_object() && (!state.contains(problem.part) || state[problem.part] == "OFF");
    return is_gone ? std::optional{mended} : std::nullopt;
}

std::vector<std::string> Lookout::expected_gateways() const {
    return names_of(expected_, [](const auto& entry) { return entry.first; });
}

void Lookout::expect_gateways(const std::vector<std::string>& ids) {
    for (const std::string& id : ids) {
        expected_.try_emplace(id);
    }
}

}  // namespace d2m::dashboard
