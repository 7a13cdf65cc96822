#include "tests/seeded/site_plan.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "adapters/loading/catalogue.hpp"
#include "adapters/protocol.hpp"
#include "support/text.hpp"
#include "tests/support/fixtures.hpp"

namespace d2m::test {
namespace {

/// With and without a group byte, Philips displays would misread each other's requests. Lines
/// of text can share a port only with their like.
bool can_share(const Model& one, const Model& other) {
    if (one.describes_frames() || other.describes_frames()) {
        return one.name == other.name;
    }
    return one.line == other.line && !other.must_be_alone() &&
           (one.protocol->name == "sized_sicp_no_group") ==
               (other.protocol->name == "sized_sicp_no_group");
}

/// It lacks the port's last digit.
std::string any_line_for(const Model& model, Dice& dice) {
    if (model.protocol->wire) {
        return "hdmi:HDMI-A-";
    }
    return dice.pick(
        Lines{"/dev/ttyS9", "/dev/ttyS9", "tcp://192.0.2.1:600", "rfc2217://192.0.2.1:600",
              model.protocol->is_modbus ? "modbus-tcp://192.0.2.1:600" : "tcp://192.0.2.1:600"});
}

bool uses_own_port(const Model& model, Dice& dice) {
    return model.is_lan_only || ((model.describes_frames() || possible_login(model) != nullptr) &&
                                 model.tcp_port && dice.one_in(3));
}

/// Sharp's ID 0 stands for a display that is not on a chain.
std::size_t first_address(const Model& model, std::size_t displays) {
    return displays > 1 && model.signature.only_default_address ? 1 : model.addresses.lowest;
}

/// It has no say at lunch time, when the referee checks how the site recovers.
std::string shop_schedule(bool closes_later) {
    return fmt::format(R"(
[presets]
open = {{ power = "ON", volume = 20 }}
closed = {{ power = "OFF" }}
[schedules.shop]
displays = ["all"]
enforce = ["power"]
periods = [{{ from = "08:00", to = "{}", preset = "open" }}, {{ from = "20:00", to = "08:00", preset = "closed" }}]
)",
                       closes_later ? "11:30" : "11:00");
}

}  // namespace

SitePlan::SitePlan(Dice& dice) {
    // Discovery's documents take longer to write than all else, so only some sites have them.
    file_.has_discovery = dice.one_in(8);
    for (std::size_t port = 0, ports = 1 + dice.below(3); port < ports; ++port) {
        add_chain(port, dice);
    }
    file_.is_throttled = dice.one_in(6);
    file_.broadcasts = dice.one_in(2);
    file_.has_state = !dice.one_in(4);
    File scheduled = file_;
    scheduled.has_schedule = dice.one_in(3);
    if (!load(scheduled) && !load(file_)) {
        throw std::logic_error{"this file has a mistake:\n" + file_.text()};
    }
}

void SitePlan::add_chain(std::size_t port, Dice& dice) {
    static const Lines models = Catalogue{}.names();
    const auto model = model_named(dice.pick(models));
    const bool is_own_port = uses_own_port(*model, dice);
    const std::string url = is_own_port
                                ? fmt::format("tcp://192.0.2.{}:{}", port + 2, *model->tcp_port)
                                : any_line_for(*model, dice) + std::to_string(port);
    const bool has_login = is_own_port && possible_login(*model) != nullptr;
    const std::size_t count = model->must_be_alone() || has_login ? 1 : 1 + dice.below(4);
    const std::size_t first = first_address(*model, count);
    for (std::size_t address = first; address < first + count; ++address) {
        const auto other = model_named(dice.pick(models));
        const bool mixes = count > 1 && dice.one_in(4) && can_share(*model, *other) &&
                           other->addresses.has(static_cast<int>(address));
        file_.displays.push_back({.key = fmt::format("p{}d{}", port, address),
                                  .model = mixes ? other : model,
                                  .port = url,
                                  .address = address,
                                  .poll_interval = 3 + dice.below(15),
                                  .has_mac = dice.one_in(4),
                                  .has_password = has_login && dice.one_in(2),
                                  .is_in_wall = port == 0});
    }
}

void SitePlan::edit(Dice& dice) {
    File edited;
    for (bool is_loaded = false; !is_loaded; is_loaded = load(edited)) {
        edited = file_;
        for (std::size_t count = dice.below(4); count > 0; --count) {
            change(edited, dice);
        }
    }
}

void SitePlan::change(File& file, Dice& dice) {
    Entry& display = dice.pick(file.displays);
    const auto flip = [](bool& flag) { flag = !flag; };
    switch (dice.below(12)) {
        case 0:
            display.name += "'s neighbour";
            break;
        case 1:
            display.poll_interval = 3 + dice.below(15);
            break;
        case 2:
            display.disabled = dice.one_in(3) ? "" : dice.pick(display.model->attributes).name();
            break;
        case 3:
        case 4:
            flip(display.is_listed);
            break;
        case 5:
            std::swap(display.key, dice.pick(file.displays).key);
            break;
        case 6:
            display.key = fmt::format("d{}", dice.below(4));
            break;
        case 7:
            flip(dice.one_in(2) ? display.is_in_wall : display.has_mac);
            break;
        case 8:
            flip(dice.one_in(2) ? file.has_schedule : file.closes_later);
            break;
        case 9:
            flip(dice.one_in(8) ? file.has_discovery : file.has_other_prefix);
            break;
        case 10:
            flip(file.has_short_keepalive);
            break;
        default:
            flip(file.broadcasts);
    }
}

bool SitePlan::load(const File& file) {
    auto config = parse_config(file.text(), "site.toml", {});
    if (!config || !file.keeps_rules_of_lines()) {
        return false;
    }
    file_ = file;
    config_ = std::move(*config);
    return true;
}

/// A display that is not in the file still hears its line. The gateway can keep its gaps only
/// through another of its model, and a broadcast would reach it.
bool SitePlan::File::keeps_rules_of_lines() const {
    return std::ranges::all_of(displays, [&](const Entry& display) {
        bool is_line_used = false;
        bool has_its_like = false;
        for (const Entry& other : displays) {
            if (other.is_listed && other.port == display.port) {
                is_line_used = true;
                has_its_like = has_its_like || other.model->name == display.model->name;
            }
        }
        return display.is_listed || !is_line_used || (has_its_like && !broadcasts);
    });
}

std::string SitePlan::File::text() const {
    std::string text = fmt::format(
        "gateway.id = 'site'\ngateway.state_dir = '{}'\nmqtt.keepalive = '{}s'\n"
        "home_assistant = {{ enabled = {}, discovery_prefix = '{}' }}\n",
        has_state ? "state" : "", has_short_keepalive ? 10 : 30, has_discovery,
        has_other_prefix ? "other" : "homeassistant");
    if (is_throttled) {
        text += "mqtt.min_topic_interval = '1s'\n";
    }
    Lines wall;
    for (const Entry& display : displays) {
        if (!display.is_listed) {
            continue;
        }
        text += fmt::format(
            "[displays.{}]\nname = {}\nmodel = '{}'\nport = '{}'\naddress = {}\n"
            "poll_interval = '{}s'\nsettings_interval = '60s'\ndisable = [{}]\n{}\n{}\n",
            display.key, quote(display.name), display.model->name, display.port, display.address,
            display.poll_interval, display.disabled.empty() ? "" : quote(display.disabled),
            display.has_mac ? "mac = '02:00:00:00:00:01'" : "",
            display.has_password ? "password = 'sesame'" : "");
        if (display.is_in_wall) {
            wall.push_back(quote(display.key));
        }
    }
    text += fmt::format("[groups.wall]\ndisplays = [{}]\nbroadcast = {}\n", join(wall), broadcasts);
    return has_schedule ? text + shop_schedule(closes_later) : text;
}

}  // namespace d2m::test
