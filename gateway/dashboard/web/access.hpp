#pragma once

#include <optional>
#include <string>
#include <vector>

#include "gateway/dashboard/denied.hpp"

namespace d2m {

/// Who may use the dashboard, and for what.
struct Access {
    std::optional<std::string> password;
    /// Names that it is reached by, besides localhost and addresses.
    std::vector<std::string> hosts;
    bool is_read_only = false;
    /// The address of a proxy that lets in only its own users. Nobody else may then connect.
    std::string ingress;
    bool has_accounts = false;  ///< They take the place of the password.
};

/// The headers that decide about a request. Absent ones are empty.
struct Credentials {
    std::string host;
    std::string origin;
    std::string fetch_site;

    bool is_navigation = false;
    bool is_for_metrics = false;
    std::string peer;  ///< The IP address at the other end of the connection.
};

/// Judges where a request comes from, and not who sends it.
std::optional<Denied> check_access(const Access& access, const Credentials& given);

/// The name and the password in HTTP's Basic scheme.
std::optional<std::pair<std::string, std::string>> parse_basic_login(
    std::string_view authorization);
/// With any user name. The time that it takes tells nothing of the password.
bool has_password(std::string_view authorization, const std::string& password);

/// Whether a host stays on this machine.
bool is_loopback(const std::string& host);

}  // namespace d2m
