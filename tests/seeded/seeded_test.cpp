#include <cstdlib>

#include <fmt/format.h>

#include "adapters/catalogue.hpp"
#include "support/text.hpp"
#include "tests/seeded/faults.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/fixtures.hpp"

namespace d2m::test {
namespace {

/// With and without a group byte, Philips displays would misread each other's requests.
bool can_share(const Model& one, const Model& other) {
    return one.baud == other.baud && !other.must_be_alone() &&
           (one.protocol == Protocol::sized_sicp_no_group) ==
               (other.protocol == Protocol::sized_sicp_no_group);
}

/// One to three ports, each with a chain of any model. The first port's displays are a group.
Config any_site(Dice& dice) {
    const Lines models = Catalogue{}.names();
    std::string tables;
    Lines wall;
    for (std::size_t port = 0, ports = 1 + dice.below(3); port < ports; ++port) {
        const auto model = model_named(dice.pick(models));
        const bool is_network = dice.one_in(2);
        const std::size_t count = model->must_be_alone() ? 1 : 1 + dice.below(4);
        for (std::size_t address = 1; address <= count; ++address) {
            const auto other = model_named(dice.pick(models));
            const bool mixes = count > 1 && dice.one_in(4) && can_share(*model, *other);
            const std::string key = fmt::format("p{}d{}", port, address);
            tables += fmt::format(
                "[displays.{}]\nmodel = '{}'\nport = '{}{}'\naddress = {}\n"
                "poll_interval = '{}s'\nsettings_interval = '60s'\n{}\n",
                key, (mixes ? other : model)->name,
                is_network ? "tcp://192.0.2.1:500" : "/dev/ttyS9", port, address,
                3 + dice.below(15), dice.one_in(4) ? "mac = '02:00:00:00:00:01'" : "");
            if (port == 0) {
                wall.push_back(quote(key));
            }
        }
    }
    return config_with(fmt::format("{}[groups.wall]\ndisplays = [{}]\nbroadcast = {}", tables,
                                   join(wall), dice.one_in(2)));
}

/// Mostly the few attributes that people use, so that commands meet and supersede each other.
std::map<std::string, std::string> any_command(const Model& model, Dice& dice) {
    std::map<std::string, std::string> members;
    for (std::size_t count = 1 + dice.below(3); count > 0; --count) {
        const Attribute& attribute =
            model.attributes[dice.below(dice.one_in(2) ? 7 : model.attributes.size())];
        if (attribute.write || dice.one_in(10)) {
            const bool toggles = attribute.meaning.kind == Kind::on_off && dice.one_in(3);
            members[attribute.name()] = toggles ? "TOGGLE" : any_value(attribute, dice);
        }
    }
    if (members.empty() || dice.one_in(20)) {
        members["volume"] = std::to_string(dice.below(130));
    }
    return members;
}

void send_command(VirtualSite& site, Referee& referee, Dice& dice, int id) {
    const Subject& subject = dice.pick(referee.subjects());
    const std::string name =
        dice.pick(Lines{subject.settings->key, subject.settings->key, "wall", "all"});
    const auto members = any_command(subject.actual->model(), dice);
    std::string payload = fmt::format(R"({{"id":{})", id);
    for (const auto& [attribute, value] : members) {
        payload += fmt::format(R"(,"{}":"{}")", attribute, value);
    }
    if (site.broker.delivers(fmt::format("{}/{}/set", site.config.base_topic(), name)) == 0) {
        return;
    }
    for (const Subject& each : referee.subjects()) {
        const std::string& key = each.settings->key;
        for (const auto& [attribute, value] : members) {
            if (name == key || name == "all" || (name == "wall" && key.starts_with("p0"))) {
                referee.expect_result(each, attribute, value, id);
            }
        }
    }
    site.publish(name + "/set", payload + "}");
}

/// Returns how often each status came up.
std::map<std::string, int> live_through(std::uint32_t seed) {
    Dice dice{seed};
    VirtualSite site{any_site(dice)};
    Referee referee{site};
    Faults faults{site, referee, dice};
    for (int step = 0; step < 80; ++step) {
        site.run_for(dice.up_to(dice.one_in(2) ? 100ms : 4s));
        if (dice.one_in(2)) {
            faults.stir();
        } else if (dice.one_in(20)) {
            site.publish(dice.pick(referee.subjects()).settings->key + "/get", "");
        } else {
            send_command(site, referee, dice, step);
        }
    }

    // A refused read rests for up to half an hour.
    const TimePoint deadline = site.now + 45min;
    for (std::string wrong = "at first"; !wrong.empty(); wrong = referee.divergence()) {
        if (site.now > deadline) {
            throw std::logic_error{"the state does not converge: " + wrong};
        }
        faults.heal();
        site.run_for(30s);
    }
    return referee.statuses();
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
         {"ok", "invalid", "unsupported", "refused", "timeout", "superseded"}) {
        INFO(status);
        CHECK((chosen != nullptr || statuses[status] > 1000));
    }
}

}  // namespace
}  // namespace d2m::test
