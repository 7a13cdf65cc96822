#pragma once

#include "gateway/dashboard/denied.hpp"
#include "gateway/dashboard/settings_file.hpp"
#include "support/json.hpp"

namespace d2m::dashboard {

std::optional<std::string> objection_to_password(std::string_view password);

/// The file's `revision`, and its `users` and `alerts`. A secret is shown as `true`.
std::expected<Json, Denied> describe_settings(SettingsFile& file);

/// Applies a merge patch of `users` and `alerts` to the file, and puts it in force. An account's
/// `password` is stored as its hash. An empty `revision` is not checked.
std::optional<Denied> edit_settings(SettingsFile& file, Json patch, const std::string& revision);

}  // namespace d2m::dashboard
