#include "gateway/config/display_config.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include <fmt/core.h>

#include "adapters/loading/model_loader.hpp"
#include "adapters/model/input.hpp"
#include "adapters/protocol.hpp"
#include "gateway/config/access_config.hpp"
#include "gateway/config/sources_config.hpp"
#include "support/text.hpp"
#include "support/url.hpp"

namespace d2m {
namespace {

constexpr std::size_t most_displays = 10'000;

struct LoadedDisplay {
    DisplaySettings settings;
    PortAddress port;
    LineFormat line;
};

void load_offered(TableReader& table, std::string_view key, bool offered,
                  DisplaySettings& settings) {
    for (const std::string& name : table.texts(key)) {
        if (!settings.model) {
            continue;
        }
        if (const auto id = settings.model->find(to_lower(trim(name)))) {
            settings.offered[*id] = offered;
        } else {
            table.report(key, explain_missing_attribute(*settings.model, name));
        }
    }
}

std::optional<PortAddress> load_port(TableReader& table, const Model* model,
                                     const std::filesystem::path& folder) {
    table.require("port", R"("/dev/ttyUSB0")");
    const auto text = table.text("port");
    if (!text) {
        return std::nullopt;
    }
    // Without a model the port can still be checked for everything but its default.
    static const Model any_model{.protocol = &protocols().front(), .tcp_port = 1};
    if (model == nullptr && is_hdmi_port(*text)) {
        return std::nullopt;
    }
    auto port = parse_port(*text, model != nullptr ? *model : any_model, folder);
    if (!port) {
        table.report("port", port.error());
    }
    return port ? std::optional{std::move(*port)} : std::nullopt;
}

/// Nothing after a mistake.
std::optional<Address> load_address(TableReader& table, const Addressing& addresses) {
    const auto address = table.integer("address", addresses.lowest, addresses.highest);
    if (address && !addresses.has(*address)) {
        table.report(
            "address",
            fmt::format("{} is the broadcast address; use the monitor ID from the display's menu",
                        *address));
        return std::nullopt;
    }
    return address || !table.has("address")
               ? std::optional{static_cast<Address>(address.value_or(addresses.lowest))}
               : std::nullopt;
}

std::optional<WakeTarget> load_wake(TableReader& table) {
    WakeTarget target;
    if (const auto address = table.text("wake_address")) {
        if (const auto url = parse_url("udp://" + *address);
            url && url->path.empty() && !url->username) {
            target.host = url->host;
            target.port = url->port.value_or(target.port);
        } else {
            table.report("wake_address",
                         fmt::format(R"({} is not an address; write it as "192.0.2.255:9")",
                                     quote(*address)));
        }
        table.require("mac", R"("02:00:5e:10:00:01")");
    }
    const auto text = table.text("mac");
    if (!text) {
        return std::nullopt;
    }
    std::string digits = *text;
    std::erase_if(digits,
                  [](char letter) { return letter == ':' || letter == '-' || letter == '.'; });
    const auto mac = from_hex(digits);
    if (!mac || mac->size() != target.mac.size()) {
        table.report("mac",
                     fmt::format(R"({} is not a MAC address; write it as "02:00:5e:10:00:01")",
                                 quote(*text)));
        return std::nullopt;
    }
    std::ranges::copy(*mac, target.mac.begin());
    return target;
}

std::optional<Watts> load_watts(TableReader& table) {
    constexpr double most_watts = 1'000'000;
    const TomlNode* node = table.node("watts");
    if (node == nullptr) {
        return std::nullopt;
    }
    Watts watts;
    if (node->type == TomlNode::Type::table) {
        TableReader parts = table.table("watts");
        watts = {parts.number("on").value_or(0), parts.number("standby").value_or(0)};
        parts.reject_unknown_keys();
    } else {
        watts.on = number_in(*node).value_or(0);
    }
    if (watts.on <= 0 || watts.on > most_watts || watts.standby < 0 || watts.standby > watts.on) {
        table.report(
            "watts",
            "watts needs the power when on, above 0 and up to 1000000, and may have a "
            "lower one for standby; write watts = 140 or watts = { on = 140, standby = 0.5 }");
    }
    return watts;
}

/// Checks every key, even after a mistake that leaves no display to return.
std::optional<LoadedDisplay> load_display(TableReader& table, const std::string& key,
                                          Catalogue& catalogue, const std::filesystem::path& folder,
                                          Problems& problems) {
    table.require("model", R"("agneovo-po-55")");
    const auto model_name = table.text("model");
    const auto model =
        model_name ? catalogue.find(*model_name, table.node("model")->origin, problems) : nullptr;
    auto port = load_port(table, model.get(), folder);
    const auto address = load_address(table, model ? model->addresses : Addressing{0, 9999});

    DisplaySettings settings =
        model ? default_settings(key, model, address.value_or(0)) : DisplaySettings{};
    settings.name = table.text("name").value_or(key);
    settings.area = table.text("area").value_or("");
    const LineFormat line = load_line_format(table, model ? model->line : LineFormat{});
    load_timing(table, settings.timing);
    load_offered(table, "enable", true, settings);
    load_offered(table, "disable", false, settings);
    load_sources(table, catalogue, settings);
    settings.wake = load_wake(table);
    settings.watts = load_watts(table);
    settings.access = load_access(table, port ? &*port : nullptr, model.get(), folder);
    table.reject_unknown_keys();
    if (!model || !port || !address) {
        return std::nullopt;
    }
    return LoadedDisplay{std::move(settings), std::move(*port), line};
}

/// Ports that start together would poll together ever after. A few of them do no harm.
void spread_polls(std::vector<PortConfig>& ports) {
    constexpr std::size_t few = 16;
    for (std::size_t index = 0; index < ports.size() && ports.size() > few; ++index) {
        for (DisplaySettings& display : ports[index].bus.displays) {
            display.phase = static_cast<double>(index) / static_cast<double>(ports.size());
        }
    }
}

/// A port's name must be its own, also where both wires of a connector are used.
void name_wires_apart(std::vector<PortConfig>& ports) {
    for (PortConfig& port : ports) {
        const auto* hdmi = std::get_if<HdmiAddress>(&port.address);
        if (hdmi != nullptr && hdmi->wire == HdmiWire::i2c &&
            std::ranges::count(ports, port.bus.port,
                               [](const PortConfig& each) { return each.bus.port; }) > 1) {
            port.bus.port += " (DDC/CI)";
        }
    }
}

void check_sharing(TableReader& table, const LoadedDisplay& display, const BusSettings& bus) {
    const DisplaySettings& first = bus.displays.front();
    const auto twin = std::ranges::find_if(bus.displays, [&](const DisplaySettings& other) {
        return other.address == display.settings.address;
    });
    if (twin != bus.displays.end() && !display.settings.model->must_be_alone()) {
        table.report("address",
                     fmt::format("{} and {} both have address {} on {}; give each display on a "
                                 "port its own monitor ID",
                                 twin->key, display.settings.key, twin->address, bus.port));
    }
    if (display.line != bus.line) {
        const auto needs = [](const LineFormat& line) {
            return fmt::format("{} baud {}", line.baud, line.framing());
        };
        table.report(table.has("baud") ? "baud" : "port",
                     fmt::format("{} needs {} on {}, but {} needs {}; give them the same baud, "
                                 "parity and stop_bits, or separate ports",
                                 display.settings.key, needs(display.line), bus.port, first.key,
                                 needs(bus.line)));
    }
    if (make_port(display.port, display.line).bus.kind != bus.kind) {
        table.report("port",
                     fmt::format("{} reaches the same server as {}; write both ports the same way",
                                 first.key, bus.port));
    }
    const Model& model = *display.settings.model;
    if (!can_share_line(model, *first.model) && !model.protocol->wire &&
        !first.model->protocol->wire) {
        table.report("port", fmt::format("{} shares {} with {}, but models {} and {} would misread "
                                         "each other's text; give them separate ports",
                                         display.settings.key, bus.port, first.key, model.name,
                                         first.model->name));
    }
    const bool first_is_reported = bus.displays.size() > 1;
    const DisplaySettings& loner =
        display.settings.model->must_be_alone() || first_is_reported ? display.settings : first;
    if (loner.model->must_be_alone()) {
        const std::string& other_model = loner.model->shared_port_model;
        table.report(
            "port",
            fmt::format("{} shares {} with another display, but model {} uses commands that carry "
                        "no address; {}give it a port of its own",
                        loner.key, bus.port, loner.model->name,
                        other_model.empty() ? "" : fmt::format("use model {}, or ", other_model)));
    }
}

}  // namespace

void check_key(TableReader& table, const TomlNode& entry, std::string_view what) {
    if (entry.key == "bridge" || entry.key == "all") {
        table.report(entry, fmt::format("the name {} is reserved; give this {} another",
                                        quote(entry.key), what));
    } else if (!is_topic_name(entry.key)) {
        table.report(entry,
                     fmt::format("{} cannot name a {}; use 1 to 64 of A-Z, a-z, 0-9, _ and -",
                                 quote(entry.key), what));
    }
}

std::vector<PortConfig> load_displays(TableReader displays, Catalogue& catalogue,
                                      const std::filesystem::path& folder, Problems& problems) {
    std::vector<PortConfig> ports;
    if (displays.entries().size() > most_displays) {
        displays.report(
            displays.entries()[most_displays],
            fmt::format(
                "there are {} displays, and the limit is 10,000; share them among several gateways",
                displays.entries().size()));
        return ports;
    }
    std::map<std::string, std::size_t> port_by_identity;
    for (const TomlNode& entry : displays.entries()) {
        check_key(displays, entry, "display");
        TableReader table = displays.table(entry);
        auto display = entry.type == TomlNode::Type::table
                           ? load_display(table, entry.key, catalogue, folder, problems)
                           : std::nullopt;
        if (!display) {
            continue;
        }
        PortConfig port = make_port(display->port, display->line);
        const auto [known, is_new] = port_by_identity.try_emplace(port.identity, ports.size());
        if (is_new) {
            ports.push_back(std::move(port));
        } else {
            check_sharing(table, *display, ports[known->second].bus);
        }
        ports[known->second].bus.displays.push_back(std::move(display->settings));
    }
    spread_polls(ports);
    name_wires_apart(ports);
    return ports;
}

}  // namespace d2m
