#include "gateway/setup/guards.hpp"

#include "gateway/loop/name_lookup.hpp"
#include "gateway/setup/reach.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

constexpr std::array editable_tables{"displays", "groups", "presets", "schedules"};
/// Each can take seconds to look up.
constexpr std::size_t most_new_names = 100;

/// Calls `visit` with the key, the patch and the present table of each display that a patch sets.
template <typename Visit>
void for_each_patched(const Json& patch, const Json& file, Visit visit) {
    const Json& displays = json_member(patch, "displays");
    for (const auto& [key, changes] : displays.items()) {
        if (displays.is_object() && changes.is_object()) {
            visit(key, changes, json_member(json_member(file, "displays"), key));
        }
    }
}

void find_file_keys(const Json& patch, const Json& present, const std::string& path, int depth,
                    Objections& found) {
    for (const auto& [key, value] : patch.items()) {
        const std::string own = path.empty() ? key : fmt::format("{}.{}", path, key);
        // The first two levels are tables and their names.
        if (depth >= 2 && to_lower(trim(key)).ends_with("_file") && !value.is_null() &&
            value != json_member(present, key)) {
            found.push_back(
                {own,
                 fmt::format(
                     "a request may not set {}, or any key that ends in _file; write it by hand",
                     key)});
        } else if (value.is_structured()) {
            find_file_keys(value, json_member(present, key), own, depth + 1, found);
        }
    }
}

std::set<Json> values_of_all(const Json& file, const std::string& key) {
    std::set<Json> values{Json()};
    for (const Json& display : json_member(file, "displays")) {
        values.insert(json_member(display, key));
    }
    return values;
}

}  // namespace

Json editable_part(const Json& file) {
    Json part{{"gateway", Json::object()}};
    if (const Json& zone = json_member(json_member(file, "gateway"), "timezone"); !zone.is_null()) {
        part["gateway"]["timezone"] = zone;
    }
    for (const char* table : editable_tables) {
        part[table] = file.contains(table) ? file[table] : Json::object();
    }
    return part;
}

Json visible_part(const Json& file) {
    Json part = editable_part(file);
    const std::function<void(Json&, int)> hide = [&](Json& value, int depth) {
        for (const auto& [key, member] : value.items()) {
            if (key == "password" && (depth > 1 || !member.is_object())) {
                member = true;
            } else if (member.is_structured()) {
                hide(member, depth + 1);
            }
        }
    };
    hide(part, 0);
    return part;
}

void keep_passwords(Json& patch, const Json& file) {
    for_each_patched(
        Json(patch), file, [&](const std::string& key, const Json& changes, const Json& present) {
            if (json_member(changes, "password") == true && present.contains("password")) {
                patch["displays"][key].erase("password");
            }
        });
}

Objections check_tables(const Json& patch, const Json& tables) {
    constexpr const char* rule =
        "a request may change only displays, groups, presets, schedules and gateway.timezone; "
        "change the rest by hand";
    Objections found;
    for (const auto& [table, changes] : patch.items()) {
        if (tables.is_array() && std::count(tables.begin(), tables.end(), table) == 0) {
            found.push_back(
                {table,
                 fmt::format(
                     "this would change {}, which is not among the tables that are allowed here",
                     table)});
        } else if (table == "gateway" && changes.is_object()) {
            for (const auto& [key, value] : changes.items()) {
                if (key != "timezone") {
                    found.push_back({"gateway." + key, rule});
                }
            }
        } else if (std::ranges::count(editable_tables, table) == 0) {
            found.push_back({table, rule});
        }
    }
    return found;
}

Objections check_files(const Json& patch, const Json& file) {
    Objections found;
    find_file_keys(patch, file, "", 0, found);
    return found;
}

Objections check_passwords(const Json& patch, const Json& file) {
    Objections found;
    for_each_patched(
        patch, file, [&](const std::string& key, const Json& changes, const Json& present) {
            const auto is_changed = [&](const char* member) {
                return changes.contains(member) && changes[member] != json_member(present, member);
            };
            const bool keeps_password =
                present.contains("password") && !changes.contains("password");
            const bool keeps_file =
                present.contains("password_file") && !is_changed("password_file");
            if ((is_changed("port") || is_changed("model")) && (keeps_password || keeps_file)) {
                found.push_back(
                    {fmt::format("displays.{}.password", key),
                     fmt::format("with another port or model, the password must be given again{}",
                                 keeps_file ? ", and password_file must be null" : "")});
            }
        });
    return found;
}

Objections check_reach(const Json& patch, const Json& file, const Config& after,
                       std::set<std::string>& hosts) {
    std::unordered_map<std::string_view, std::pair<const PortConfig*, const DisplaySettings*>>
        displays;
    for (const PortConfig& port : after.ports) {
        for (const DisplaySettings& display : port.bus.displays) {
            displays[display.key] = {&port, &display};
        }
    }
    const std::set<Json> known_ports = values_of_all(file, "port");
    const std::set<Json> known_wakes = values_of_all(file, "wake_address");
    Objections found;
    std::size_t new_names = 0;
    const auto check = [&](const std::string& path, const PortAddress& address) {
        const auto* tcp = std::get_if<TcpAddress>(&address);
        const bool is_name = tcp != nullptr && !is_numeric_address(tcp->host);
        if (is_name && (++new_names > most_new_names || !found.empty())) {
            found.push_back({path,
                             "this was not looked up; mend the other mistakes, and add at most 100 "
                             "host names at a time"});
        } else if (auto objection = objection_to_port(address, after.setup)) {
            found.push_back({path, std::move(*objection)});
        } else if (is_name) {
            hosts.insert(tcp->host);
        }
    };
    for_each_patched(
        patch, file, [&](const std::string& key, const Json& changes, const Json& /*present*/) {
            const auto [port, display] = displays.at(key);
            if (!known_ports.contains(json_member(changes, "port"))) {
                // Displays on one line share the first one's address, so this goes by its own.
                const auto own =
                    parse_port(changes["port"].get<std::string>(), *display->model, after.folder);
                check(fmt::format("displays.{}.port", key), own.value_or(port->address));
            }
            if (!known_wakes.contains(json_member(changes, "wake_address")) && display->wake) {
                check(fmt::format("displays.{}.wake_address", key),
                      TcpAddress{display->wake->host});
            }
        });
    return found;
}

}  // namespace d2m
