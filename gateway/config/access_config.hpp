#pragma once

#include "gateway/settings/port_address.hpp"
#include "support/table_reader.hpp"

namespace d2m {

/// Whether a port is the display's own LAN port, unless the user says otherwise.
bool is_own_lan_port(const PortAddress& port, const Model& model);
struct AccessObjection {
    std::string_view key;  ///< "lan", "username" or "password".
    std::string cause_and_fix;
};

/// Why a model cannot be reached in this way, if it cannot. It never shows the password.
std::optional<AccessObjection> objection_to(const DisplayAccess& access, const PortAddress& port,
                                            const Model& model);

/// A display's `lan`, `username` and password. The model or the port may be null after a mistake.
DisplayAccess load_access(TableReader& table, const PortAddress* port, const Model* model,
                          const std::filesystem::path& folder);

}  // namespace d2m
