#include "gateway/commissioning/found_config.hpp"

#include <algorithm>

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

std::string access_keys(const NewDisplay& display) {
    const Model& model = *display.sighting.model;
    std::string keys;
    if (model.login == nullptr) {
        return keys;
    }
    if (display.is_lan && !model.is_lan_only) {
        keys += fmt::format("lan = {}\n", *display.is_lan);
    }
    if (model.login->has_username && !display.username.empty()) {
        keys += "username = " + toml_string(display.username) + "\n";
    }
    if (!display.password_file.empty()) {
        keys += "password_file = " + toml_string(display.password_file) + "\n";
    }
    return keys;
}

std::string line_keys(const LineFormat& line, const LineFormat& usual) {
    std::string keys;
    if (line.baud != usual.baud) {
        keys += fmt::format("baud = {}\n", line.baud);
    }
    if (line.parity != usual.parity) {
        keys += "parity = " + toml_string(parity_names()[std::to_underlying(line.parity)]) + "\n";
    }
    if (line.stop_bits != usual.stop_bits) {
        keys += fmt::format("stop_bits = {}\n", line.stop_bits);
    }
    return keys;
}

std::string display_table(const NewDisplay& display, const std::string& key) {
    const Sighting& found = display.sighting;
    const std::string identity =
        found.model_name + (found.model_name.empty() || found.serial_number.empty() ? "" : ", ") +
        (found.serial_number.empty() ? "" : "serial number " + found.serial_number);
    return fmt::format("\n{}[displays.{}]\nmodel = {}\nport = {}\naddress = {}\n{}{}",
                       identity.empty() ? "" : toml_comment(identity), key,
                       toml_string(found.model->name),
                       toml_string(make_port(found.port, {}).bus.port), found.address,
                       access_keys(display), line_keys(found.line, found.model->line));
}

std::string take_free_key(const std::string& wanted, std::set<std::string>& taken) {
    std::string key = wanted;
    for (int use = 2; !taken.insert(key).second; ++use) {
        key = fmt::format("{}_{}", wanted, use);
    }
    return key;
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

std::optional<std::string> key_of_known(const Config& config, const Sighting& sighting) {
    const std::string identity = identity_of(sighting.port);
    for (const PortConfig& port : config.ports) {
        const auto twin =
            std::ranges::find(port.bus.displays, sighting.address, &DisplaySettings::address);
        if (twin != port.bus.displays.end() && port.identity == identity) {
            return twin->key;
        }
    }
    return std::nullopt;
}

}  // namespace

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
