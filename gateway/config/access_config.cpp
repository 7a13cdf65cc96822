#include "gateway/config/access_config.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "support/password.hpp"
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

std::optional<std::string> objection_to(const DisplayAccess& access, const PortAddress& port,
                                        const Model& model) {
    if (model.is_lan_only && !access.is_lan) {
        return fmt::format("model {} exists only on the LAN; remove the setting for lan",
                           model.name);
    }
    if (access.is_lan && !is_plain_tcp(port)) {
        return "only a tcp:// port can be a display's LAN port; change the port, or remove the "
               "setting for lan";
    }
    const LoginScheme* login = possible_login(model);
    if (login == nullptr) {
        return access.password || !access.username.empty()
                   ? std::optional{fmt::format(
                         "model {} has no login; remove the password and the username", model.name)}
                   : std::nullopt;
    }
    if (!access.username.empty() && !login->has_username) {
        return fmt::format("model {} logs in with a password alone; remove the username",
                           model.name);
    }
    if (model.login == nullptr && access.password &&
        (!is_plain_tcp(port) || access.password->empty())) {
        return fmt::format(
            "for model {}, the password is the PIN of the secured protocol, which is only on a "
            "tcp:// port; remove the password, or give the PIN and such a port",
            model.name);
    }
    for (const std::string& text : {access.username, access.password.value_or("")}) {
        if (!is_plain_text(text) || text.size() > login->longest_password) {
            return fmt::format(
                "the password or the username has a control character or more than {} bytes, which "
                "model {} cannot take; correct it",
                login->longest_password, model.name);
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
        const auto keys = {"lan", "username", "password", "password_file"};
        const auto* key = std::ranges::find_if(keys, [&](const char* each) {
            return table.has(each) && objection->contains(std::string_view{each}.substr(0, 8));
        });
        table.report(key != keys.end() ? *key : "", *objection);
    }
    return access;
}

}  // namespace d2m
