#include <cstdlib>

#include <fmt/format.h>

#include "adapters/protocol.hpp"
#include "gateway/bus/polling/poll_load.hpp"
#include "support/text.hpp"
#include "tests/seeded/faults.hpp"
#include "tests/seeded/site_plan.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/fixtures.hpp"

namespace d2m::test {
namespace {

/// Mostly the few attributes that people use, so that commands meet and supersede each other.
std::map<std::string, std::string> any_command(const Model& model, Dice& dice) {
    std::map<std::string, std::string> members;
    for (std::size_t count = 1 + dice.below(3); count > 0; --count) {
        const Attribute& attribute = model.attributes[dice.below(
            dice.one_in(2) ? std::min<std::size_t>(7, model.attributes.size())
                           : model.attributes.size())];
        if (attribute.write || dice.one_in(10)) {
            const bool toggles = attribute.meaning.kind == Kind::on_off && dice.one_in(3);
            members[attribute.name()] = toggles ? "TOGGLE" : any_value(attribute, dice);
            if (attribute.meaning.kind == Kind::number && dice.one_in(8)) {
                members[attribute.name()] = dice.one_in(2) ? "UP" : "DOWN";
            }
        }
    }
    if (members.empty() || dice.one_in(20)) {
        members["volume"] = std::to_string(dice.below(130));
    }
    return members;
}

void send_command(VirtualSite& site, Referee& referee, Dice& dice, int id) {
    const Subject& subject = *dice.pick(referee.listed());
    const std::string name =
        dice.pick(Lines{subject.settings.key, subject.settings.key, "wall", "all"});
    const auto members = any_command(subject.actual->model(), dice);
    std::string payload = fmt::format(R"({{"id":{0},"by":"c{0}")", id);
    for (const auto& [attribute, value] : members) {
        payload += fmt::format(R"(,"{}":"{}")", attribute, value);
    }
    payload += "}";
    referee.on_arrival(payload, [=, &referee] { referee.expect_results(name, members, id); });
    site.publish(name + "/set", payload);
}

/// The longest that it takes the slowest port to read everything once, by what `check` tells users.
Duration longest_round(const VirtualSite& site) {
    double stretch = 1;
    for (const PortConfig& port : site.config.ports) {
        const PollLoad load = poll_load(port.bus);
        // Settings get the time that telemetry leaves, and at least one poll in five.
        stretch =
            std::max({stretch, load.total(), load.settings / std::max(1 - load.telemetry, 0.2)});
    }
    return std::chrono::duration_cast<Duration>(60s * stretch);
}

/// Ends every fault, and holds the gateway to the deadlines in docs/promises.md.
void recover(VirtualSite& site, const Referee& referee, Faults& faults, bool begins_in_standby) {
    const auto divergence = [&](bool may_be_unknown) -> std::string {
        const bool is_one_off = std::ranges::any_of(referee.subjects(), [](const Subject& subject) {
            return actual_value(*subject.actual, "power") != value_on;
        });
        return is_one_off && !begins_in_standby ? "a display is off"
                                                : referee.divergence(may_be_unknown);
    };
    const auto converge = [&](Duration limit, bool may_be_unknown) {
        const TimePoint deadline = site.now + limit;
        for (std::string wrong = "at first"; !wrong.empty(); wrong = divergence(may_be_unknown)) {
            if (site.now > deadline) {
                throw std::logic_error{"the state does not converge: " + wrong};
            }
            faults.heal();
            if (!begins_in_standby) {
                faults.switch_all_on();
            }
            if (!site.config.schedules.empty()) {
                site.publish("shop/hold/set", R"({"preset":null,"id":999})");
            }
            site.run_for(10s);
        }
    };
    // Commands may be waiting for a projector, and a login may have been put off.
    const bool is_slow = std::ranges::any_of(referee.subjects(), [](const Subject& subject) {
        return subject.settings.timing.cool_down > 0s || subject.settings.access.password;
    });
    const Duration first_limit = (is_slow ? 7min : 2min) + (2 * longest_round(site));
    if (begins_in_standby) {
        converge(first_limit, true);
        begins_in_standby = false;
    }
    converge(first_limit, true);
    converge(30min + (2 * longest_round(site)), false);
}

/// On a healthy site, a value is right within 10 s of its result, even if the display forgets it.
void write_in_peace(VirtualSite& site, Referee& referee, Dice& dice, int id) {
    const Subject& subject = *dice.pick(referee.listed());
    const Model& model = subject.actual->model();
    const AttributeId chosen =
        model.find(dice.one_in(2) ? "volume" : "brightness").value_or(id_of(model, "source"));
    const Attribute& attribute = model.attributes[chosen];
    const std::string topic = fmt::format("{}/{}", subject.settings.key, attribute.name());
    const std::string value = any_value(attribute, dice);
    site.run_for(std::max<Duration>(30s, subject.settings.timing.warm_up));  // Pauses end too.
    const std::string before = site.retained(topic);
    referee.expect_results(subject.settings.key, {{attribute.name(), value}}, id);
    site.publish(
        subject.settings.key + "/set",
        fmt::format(R"({{"id":{0},"by":"c{0}","{1}":"{2}"}})", id, attribute.name(), value));
    const TimePoint deadline = site.now + (attribute.steps ? 5min : 1min);  // Each step is a write.
    while (referee.awaits_results() && site.now < deadline) {
        site.run_for(100ms);
    }
    site.run_for(10s);
    const std::string actual =
        subject.settings.offered[chosen] ? to_text(subject.actual->value(chosen).value_or("")) : "";
    // CEC cannot be asked for an input that has not changed; see what cannot be promised.
    if (model.protocol->wire == HdmiWire::cec && !referee.awaits_results() &&
        (subject.actual->behaviour.forgets.contains(attribute.name()) ||
         actual_value(*subject.actual, "power_mode") == "warming")) {
        return;
    }
    if (referee.awaits_results() || site.retained(topic) != actual) {
        throw std::logic_error{fmt::format("10 s after a write, {} is {} but the display has {}",
                                           topic, site.retained(topic), actual)};
    }
    // A CEC input that was unknown may be the one that it had before, which is no change.
    demand(actual == before || (before.empty() && model.protocol->wire == HdmiWire::cec) ||
               referee.screens().last_cause(subject.settings.key, attribute.name()) ==
                   fmt::format("command c{}", id),
           "a command's change has its event", topic);
}

/// On a healthy site, a change by hand is recorded as the display's own.
void use_remote_in_peace(VirtualSite& site, Referee& referee, Dice& dice) {
    const Subject& subject = *dice.pick(referee.listed());
    const auto source = subject.settings.find_offered("source");
    if (!source || !subject.actual->model().attributes[*source].read) {
        return;
    }
    const bool is_on_cec = subject.actual->model().protocol->wire == HdmiWire::cec;
    const auto change = [&] {
        subject.actual->use_remote(
            *source, any_value(subject.actual->model().attributes[*source], dice), site.now);
        referee.changed_by_hand(subject, *source);
        if (is_on_cec) {
            subject.line->announce(*subject.actual, *source, site.now);
        }
        site.run_for(2 * longest_round(site));
    };
    // Only a change from a known value has an event, and a fault may have left nonsense.
    if (!subject.actual->value(*source) || is_on_cec) {
        change();
    }
    const std::string before = actual_value(*subject.actual, "source");
    change();
    demand(actual_value(*subject.actual, "source") == before ||
               referee.screens().last_cause(subject.settings.key, "source") == "display null",
           "a change by remote has its event", subject.label);
}

/// The gateway's power fails, and it may come back with a clock that is behind.
void cut_power(VirtualSite& site, Dice& dice) {
    site.cut_power(20s + dice.up_to(20s), dice.one_in(2) ? 0s : dice.up_to(1h), dice.one_in(2));
}

/// The clock jumps about, or somebody pauses or holds the schedule.
void upset_schedule(VirtualSite& site, Dice& dice, int id) {
    if (dice.one_in(5)) {
        site.publish("shop/set", fmt::format(R"({{"paused":"{}","id":{}}})",
                                             dice.one_in(3) ? "ON" : "OFF", id));
    } else if (dice.one_in(8)) {
        site.publish("shop/hold/set", fmt::format(R"({{"preset":null,"id":{}}})", id));
    } else if (dice.one_in(3)) {
        site.publish(
            "shop/hold/set",
            fmt::format(
                R"({{"preset":"{}","until":"{}","id":{}}})", dice.one_in(2) ? "open" : "closed",
                site.config.zone.format(site.clock.time_at(site.now + 5s + dice.up_to(2min))), id));
    } else {
        site.step_clock_to("2027-01-04T" +
                           dice.pick(Lines{"07:59:55", "09:00", "10:59:50", "19:59:58", "23:00"}));
    }
}

/// On a healthy site, every display follows a change, whatever has gone before.
void close_and_open(VirtualSite& site, const Referee& referee) {
    site.publish("shop/set", R"({"paused":"OFF","id":2000})");
    site.publish("shop/hold/set", R"({"preset":null,"id":2001})");
    site.run_for(1s);
    for (const auto& [time, power] :
         {std::pair{"2027-01-04T19:59:50", value_off}, {"2027-01-05T07:59:50", value_on}}) {
        site.step_clock_to(time);
        site.run_for(4min);
        for (const Subject* subject : referee.listed()) {
            const SimulatedDisplay& display = *subject->actual;
            const auto volume = subject->settings.find_offered("volume");
            // A projector that a fault has left warming refuses to change its power.
            const auto mode = display.model().find("power_mode");
            const bool is_kept = subject->settings.find_offered("power") &&
                                 !display.behaviour.forgets.contains("power") &&
                                 !(mode && display.value(*mode) == Value{"warming"});
            // Steps cannot be counted from nonsense; see what cannot be promised.
            const bool has_volume =
                power == std::string{value_off} || !volume ||
                display.behaviour.forgets.contains("volume") ||
                (display.value(*volume)
                     ? std::abs(std::get<double>(*display.value(*volume)) - 20) <= 5
                     : display.model().attributes[*volume].steps.has_value());
            if (is_kept && (display.value(*display.model().power) != Value{power} || !has_volume)) {
                throw std::logic_error{fmt::format("{} has not followed its schedule at {}",
                                                   subject->settings.key, time)};
            }
        }
        site.run_for(2 * longest_round(site));
        const std::string wrong = referee.divergence_of_screens();
        demand(wrong.empty(), "a screen status is the truth", wrong);
    }
}

/// Returns how often each status came up.
std::map<std::string, int> live_through(std::uint32_t seed) {
    Dice dice{seed};
    SitePlan plan{dice};
    VirtualSite site{plan.config()};
    Referee referee{site};
    Faults faults{site, referee, dice};
    const bool is_edited = dice.one_in(2);
    const bool has_power_cuts = dice.one_in(3);
    for (int step = 0; step < 80; ++step) {
        site.run_for(dice.up_to(dice.one_in(2) ? 100ms : 4s));
        if (is_edited && dice.one_in(10)) {
            plan.edit(dice);
            site.reload(plan.config());
            referee.follow_config();
        } else if (!site.config.schedules.empty() && dice.one_in(8)) {
            upset_schedule(site, dice, step);
        } else if (has_power_cuts && dice.one_in(20)) {
            cut_power(site, dice);
        } else if (dice.one_in(2)) {
            faults.stir();
        } else if (dice.one_in(20)) {
            const std::string& key = dice.pick(referee.listed())->settings.key;
            referee.expect_get(key);
            site.publish(key + "/get", "");
        } else {
            send_command(site, referee, dice, step);
        }
    }

    site.step_clock_to("2027-01-04T12:00");
    recover(site, referee, faults, dice.one_in(2));
    const TimePoint healthy_since = site.now;
    for (int id = 1000; id < 1004; ++id) {
        write_in_peace(site, referee, dice, id);
    }
    use_remote_in_peace(site, referee, dice);
    if (!site.config.schedules.empty()) {
        close_and_open(site, referee);
    }
    if (!site.config.state_dir.empty()) {
        referee.screens().check_disk(healthy_since);
    }
    std::map<std::string, int> counts = referee.statuses();
    counts.insert(referee.screens().counts().begin(), referee.screens().counts().end());
    return counts;
}

TEST_CASE("whatever happens to a site, every promise holds and the state converges") {
    // SEEDS=17 repeats one, TRACE=1 shows its frames, and SEEDS=1-100000 tries more.
    const char* const chosen = std::getenv("SEEDS");
    const auto ends = split(chosen != nullptr ? chosen : "1-1000", '-');
    const int last = parse_integer(ends.back(), 0, 1'000'000'000).value();
    std::map<std::string, int> statuses;
    for (int seed = parse_integer(ends.front(), 0, last).value(); seed <= last; ++seed) {
        try {
            for (const auto& [status, count] : live_through(static_cast<std::uint32_t>(seed))) {
                statuses[status] += count;
            }
        } catch (const std::exception& error) {
            FAIL_CHECK("SEEDS=" << seed << ": " << error.what());
        }
    }
    // The seeds must reach the hard cases, not pass by avoiding them.
    for (const char* status :
         {"ok", "invalid", "unsupported", "refused", "timeout", "superseded", "scheduled"}) {
        INFO(status);
        CHECK((chosen != nullptr || statuses[status] > 1000));
    }
    for (const char* status :
         {"changing", "resting", "offline", "left_on", "dark", "no_signal", "showing",
          "changed by command", "changed by schedule", "changed by display"}) {
        INFO(status);
        CHECK((chosen != nullptr || statuses[status] > 20));
    }
}

}  // namespace
}  // namespace d2m::test
