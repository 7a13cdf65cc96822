#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace d2m::dashboard {

/// Each may do all that the one before it may.
enum class Role : std::uint8_t { viewer, operator_role, admin };
inline constexpr auto role_names = std::to_array<std::string_view>({"viewer", "operator", "admin"});

/// Whose request it is, and what they may do.
struct Caller {
    bool operator==(const Caller&) const = default;

    [[nodiscard]] bool sees(std::string_view gateway) const {
        return gateways.empty() || std::ranges::binary_search(gateways, gateway, std::less<>{});
    }
    /// Alerts and accounts concern all gateways.
    [[nodiscard]] bool is_manager() const { return role == Role::admin && gateways.empty(); }

    std::string name = "dashboard";  ///< What goes into `by`.
    Role role = Role::viewer;
    std::vector<std::string> gateways;  ///< Sorted. All, if it is empty.
    bool has_account = false;
};

/// A table of `[users]`.
struct Account {
    Caller caller;
    std::string password_hash;
    /// It differs after a new password, and after the account has been removed and added again.
    std::uint64_t stamp = 0;
};

}  // namespace d2m::dashboard
