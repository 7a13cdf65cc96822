#include "gateway/commissioning/found_config.hpp"

#include <algorithm>

#include <nlohmann/json.hpp>

#include "gateway/ports/port_list.hpp"
#include "support/editing/toml_json.hpp"
#include "support/text.hpp"
#include "support/text_file.hpp"

namespace d2m {
namespace {

std::string gateway_table(const NewGateway& gateway) {
    std::string table = "[gateway]\nid = " + toml_string(gateway.id) + "\n";
    if (!gateway.timezone.empty()) {
        table += "timezone = " + toml_string(gateway.timezone) + "\n";
    }
    if (!gateway.model_dir.empty()) {
        table += "model_dir = " + toml_string(gateway.model_dir) + "\n";
    }
    return table;
}

/// A name that holds wherever the file is saved, and after a replug. A link that the user has
/// chosen stays.
PortAddress lasting_address(const PortAddress& address) {
    if (const auto* hdmi = std::get_if<HdmiAddress>(&address);
        hdmi != nullptr && hdmi->connector.empty()) {
        const std::string path = absolute_or_empty(hdmi->device);
        const std::string stable = stable_path_of(path);
        return stable.starts_with("hdmi:")
                   ? HdmiAddress{hdmi->wire, stable.substr(stable.find(':') + 1)}
                   : HdmiAddress{.wire = hdmi->wire, .device = path};
    }
    const auto* serial = std::get_if<SerialAddress>(&address);
    if (serial == nullptr) {
        return address;
    }
    const std::string path = absolute_or_empty(serial->path);
    const std::string stable = stable_path_of(path);
    return SerialAddress{stable.empty() ? path : stable};
}

/// A serial number stays with a display when it gets another address.
std::string key_for(const Sighting& sighting, bool is_on_network) {
    if (const std::string serial = as_key(sighting.serial_number); !serial.empty()) {
        return "display_" + serial;
    }
    return is_on_network ? "display_" + as_key(std::get<TcpAddress>(sighting.port).host)
                         : fmt::format("display{}", sighting.address);
}

std::string display_table(const NewDisplay& display, const std::string& key) {
    const Sighting& found = display.sighting;
    const std::string identity =
        found.model_name + (found.model_name.empty() || found.serial_number.empty() ? "" : ", ") +
        (found.serial_number.empty() ? "" : "serial number " + found.serial_number);
    std::string table =
        fmt::format("\n{}[displays.{}]\n", identity.empty() ? "" : toml_comment(identity), key);
    const Json settings = settings_for(display);
    for (const auto& [name, value] : settings.items()) {
        table += fmt::format("{} = {}\n", name, toml_text(value, false));
    }
    return table;
}

/// Displays, groups and schedules share their names.
std::set<std::string> names_in(const TomlNode& root) {
    std::set<std::string> names;
    for (const TomlNode& table : root.children) {
        for (const TomlNode& entry : table.children) {
            names.insert(entry.key);
        }
    }
    return names;
}

}  // namespace

std::string absolute_or_empty(const std::string& path) {
    return path.empty() ? "" : std::filesystem::absolute(path).lexically_normal().string();
}

std::vector<NewDisplay> new_displays(const ScanOptions& options,
                                     const std::vector<Sighting>& found) {
    const AccessOptions& access = options.target.access;
    std::vector<NewDisplay> displays;
    for (Sighting sighting : found) {
        const std::string key = key_for(sighting, options.network.has_value());
        sighting.port = lasting_address(sighting.port);
        displays.push_back({std::move(sighting), key, access.is_lan, access.username,
                            absolute_or_empty(access.password_file)});
    }
    return displays;
}

Json settings_for(const NewDisplay& display) {
    const Sighting& found = display.sighting;
    const Model& model = *found.model;
    Json settings{{"model", model.name}, {"port", name_of(found.port)}, {"address", found.address}};
    if (model.login != nullptr && display.is_lan && !model.is_lan_only) {
        settings["lan"] = *display.is_lan;
    }
    if (model.login != nullptr && model.login->has_username && !display.username.empty()) {
        settings["username"] = display.username;
    }
    if (display.sighting.has_used_password && !display.password_file.empty()) {
        settings["password_file"] = display.password_file;
    }
    if (found.line.baud != model.line.baud) {
        settings["baud"] = found.line.baud;
    }
    if (found.line.parity != model.line.parity) {
        settings["parity"] = parity_names()[std::to_underlying(found.line.parity)];
    }
    if (found.line.stop_bits != model.line.stop_bits) {
        settings["stop_bits"] = found.line.stop_bits;
    }
    return settings;
}

std::string take_free_key(const std::string& wanted, std::set<std::string>& taken) {
    std::string key = wanted;
    for (int use = 2; !taken.insert(key).second; ++use) {
        key = fmt::format("{}_{}", wanted, use);
    }
    return key;
}

std::optional<std::string> key_of_known(const Config& config, const Sighting& sighting) {
    const std::string identity = identity_of(sighting.port);
    for (const PortConfig& port : config.ports) {
        const auto twin =
            std::ranges::find(port.bus.displays, sighting.address, &DisplaySettings::address);
        const bool is_same_port =
            port.identity == identity || (std::holds_alternative<HdmiAddress>(port.address) &&
                                          identity_of(lasting_address(port.address)) == identity);
        if (twin != port.bus.displays.end() && is_same_port) {
            return twin->key;
        }
    }
    return std::nullopt;
}

std::string as_key(std::string_view text) {
    constexpr std::size_t longest = 48;
    std::string key;
    for (const char letter : to_lower(text.substr(0, longest))) {
        if ((letter >= 'a' && letter <= 'z') || (letter >= '0' && letter <= '9') ||
            (letter == '-' && !key.empty())) {
            key += letter;
        } else if (!key.empty() && !key.ends_with('_')) {
            key += '_';
        }
    }
    return key.substr(0, key.find_last_not_of('_') + 1);
}

std::string new_configuration(const std::vector<NewDisplay>& displays, const NewGateway& gateway) {
    std::string text = gateway_table(gateway) + "\n[mqtt]\nurl = \"mqtt://localhost:1883\"\n";
    std::set<std::string> taken;
    for (const NewDisplay& display : displays) {
        text += display_table(display, take_free_key(display.key, taken));
    }
    return text;
}

std::expected<Addition, std::string> add_to_configuration(std::string_view saved,
                                                          const std::filesystem::path& file,
                                                          const Environment& environment,
                                                          const std::vector<NewDisplay>& displays,
                                                          const NewGateway& gateway) {
    Problems problems;
    const auto root = parse_toml(decode_text(saved), file, problems);
    if (!root) {
        return std::unexpected(problems.report());
    }
    std::string lines;
    if (root->children.empty()) {
        lines = new_configuration({}, gateway);
    } else if (root->find("gateway") == nullptr) {
        lines = "\n" + gateway_table(gateway);
    }
    const auto load = [&] {
        return parse_config(decode_text(with_lines_added(saved, lines)), file, environment);
    };
    const auto config = load();
    if (!config) {
        return std::unexpected(config.error());
    }
    Addition addition;
    std::set<std::string> taken = names_in(*root);
    for (const NewDisplay& display : displays) {
        if (auto key = key_of_known(*config, display.sighting)) {
            addition.known.push_back(std::move(*key));
        } else {
            lines += display_table(display,
                                   addition.added.emplace_back(take_free_key(display.key, taken)));
        }
    }
    if (const auto extended = load(); !extended) {
        return std::unexpected(
            fmt::format("With the new displays, the file would have these mistakes:\n{}Add the "
                        "displays by hand as {}, with the lines that the mistakes name.",
                        extended.error(), join(addition.added)));
    }
    addition.saved = with_lines_added(saved, lines);
    return addition;
}

}  // namespace d2m
