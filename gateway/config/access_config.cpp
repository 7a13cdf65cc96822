#include "gateway/config/access_config.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "support/secret.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

bool is_plain_tcp(const PortAddress& port) {
    const auto* tcp = std::get_if<TcpAddress>(&port);
    return tcp != nullptr && tcp->kind == PortKind::tcp;
}

}  // namespace

bool is_own_lan_port(const PortAddress& port, const Model& model) {
    return is_plain_tcp(port) &&
           (model.is_lan_only || std::get<TcpAddress>(port).port == model.tcp_port);
}

std::optional<AccessObjection> objection_to(const DisplayAccess& access, const PortAddress& port,
                                            const Model& model) {
    const auto object = [&](std::string_view key, fmt::format_string<const std::string&> text) {
        return AccessObjection{key, fmt::format(text, model.name)};
    };
    if (model.is_lan_only && !access.is_lan) {
        return object("lan", "model {} exists only on the LAN; remove the setting for lan");
    }
    if (access.is_lan && !is_plain_tcp(port)) {
        return AccessObjection{"lan",
                               "only a tcp:// port can be a display's LAN port; change the port, "
                               "or remove the setting for lan"};
    }
    const LoginScheme* login = possible_login(model);
    if (login == nullptr) {
        if (!access.password && access.username.empty()) {
            return std::nullopt;
        }
        return object(access.username.empty() ? "password" : "username",
                      "model {} has no login; remove the password and the username");
    }
    if (!access.username.empty() && !login->has_username) {
        return object("username", "model {} logs in with a password alone; remove the username");
    }
    if (model.login == nullptr && access.password &&
        (!is_plain_tcp(port) || access.password->empty())) {
        return object(
            "password",
            "for model {}, the password is the PIN of the secured protocol, which is only on a "
            "tcp:// port; remove the password, or give the PIN and such a port");
    }
    for (const auto& [key, text] :
         {std::pair{"username", access.username}, {"password", access.password.value_or("")}}) {
        if (!is_plain_text(text) || text.size() > login->longest_password) {
            return AccessObjection{key,
                                   fmt::format("the {} has a control character or more than {} "
                                               "bytes, which model {} cannot take; correct it",
                                               key, login->longest_password, model.name)};
        }
    }
    return std::nullopt;
}

DisplayAccess load_access(TableReader& table, const PortAddress* port, const Model* model,
                          const std::filesystem::path& folder) {
    const auto is_lan = table.boolean("lan");
    DisplayAccess access{.username = table.text("username").value_or(""),
                         .password = load_secret(table, "password", folder)};
    if (port == nullptr || model == nullptr) {
        return access;
    }
    access.is_lan = is_lan.value_or(is_own_lan_port(*port, *model));
    if (const auto objection = objection_to(access, *port, *model)) {
        const bool is_in_file = objection->key == "password" && table.has("password_file");
        table.report(is_in_file ? "password_file" : objection->key, objection->cause_and_fix);
    }
    return access;
}

}  // namespace d2m
