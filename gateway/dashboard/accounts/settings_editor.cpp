#include "gateway/dashboard/accounts/settings_editor.hpp"

#include <fmt/format.h>

#include "support/crypto.hpp"
#include "support/editing/toml_edit.hpp"
#include "support/editing/toml_json.hpp"
#include "support/password_hash.hpp"
#include "support/replace_file.hpp"
#include "support/text.hpp"
#include "support/text_file.hpp"

namespace d2m::dashboard {
namespace {

constexpr auto secret_keys =
    std::to_array<std::string_view>({"url", "token", "password", "password_hash"});

struct SavedSettings {
    [[nodiscard]] std::string revision() const { return sha256_of(text).substr(0, 16); }

    bool exists = false;
    std::string text;
    Json content = Json::object();
};

std::unexpected<Denied> refusal(int status, std::string_view cause) {
    return std::unexpected(Denied{status, fmt::format("Nothing was saved: {}.", trim(cause))});
}

std::expected<SavedSettings, Denied> read_saved(const std::filesystem::path& file) {
    if (file.empty()) {
        return std::unexpected(Denied{
            409, "This dashboard has no settings file. Start it with --data-dir or --settings."});
    }
    if (std::error_code error; !exists(file, error)) {
        return SavedSettings{};
    }
    auto text = read_file(file);
    auto content = text ? toml_as_json(*text, file) : std::unexpected(text.error());
    if (!content) {
        return std::unexpected(Denied{
            409, fmt::format("{} must be mended by hand: {}", file.string(), content.error())});
    }
    return SavedSettings{true, std::move(*text), std::move(*content)};
}

std::optional<std::string> objection_to_channel(const Json& patch, const Json& before) {
    for (const auto& [key, value] : patch.items()) {
        if (key.ends_with("_file") && !value.is_null()) {
            return fmt::format("{} can be set only in the file itself", key);
        }
    }
    // Else the page could send a secret that it may not see to a server of its choice.
    for (const char* key : {"token", "token_file", "password", "password_file"}) {
        if (patch.contains("url") && before.contains(key) && !patch.contains(key)) {
            return "a channel with a new address needs its token or password again";
        }
    }
    return std::nullopt;
}

std::optional<std::string> hash_password_in(Json& user) {
    if (!user.is_object() || !user.contains("password")) {
        return std::nullopt;
    }
    const std::string password = user["password"].is_string() ? user["password"] : "";
    if (auto objection = objection_to_password(password)) {
        return objection;
    }
    user.erase("password");
    user["password_hash"] = hash_password(password);
    return std::nullopt;
}

std::optional<std::string> prepare_patch(Json& patch, const Json& content) {
    if (!patch.is_object()) {
        return "the request has no patch";
    }
    for (auto&& [table, entries] : patch.items()) {
        if ((table != "users" && table != "alerts") || !entries.is_object()) {
            return "only single accounts and channels can be changed here";
        }
        for (auto&& [name, entry] : entries.items()) {
            const Json& before = json_member(json_member(content, table), name);
            if (auto objection = table == "users" ? hash_password_in(entry)
                                                  : objection_to_channel(entry, before)) {
                return objection;
            }
        }
    }
    return std::nullopt;
}

std::expected<void, Denied> carry_out_edit(SettingsFile& file, Json patch,
                                           const std::string& revision) {
    const auto saved = read_saved(file.path());
    if (!saved) {
        return std::unexpected(saved.error());
    }
    if (!revision.empty() && revision != saved->revision()) {
        return refusal(409, "somebody else has changed the settings; look at them again first");
    }
    if (const auto objection = prepare_patch(patch, saved->content)) {
        return refusal(400, *objection);
    }
    const auto text = edit_toml(saved->text, patch, file.path());
    const auto settings = text ? parse_settings(*text, file.path()) : std::unexpected(text.error());
    if (!settings) {
        // The line is one of a text that never reaches the file.
        const std::string& report = settings.error();
        const bool has_place = report.starts_with(file.path().string() + ":");
        return refusal(
            400, report.substr(has_place ? report.find(' ', file.path().string().size()) : 0));
    }
    if (patch.contains("users") &&
        std::ranges::none_of(settings->accounts,
                             [](const Account& each) { return each.caller.is_manager(); })) {
        return refusal(400, "one account must be an admin of all gateways");
    }
    auto written = replace_file(
        file.path(), *text,
        {.is_private = true,
         .expected = saved->exists ? std::optional<std::string_view>{saved->text} : std::nullopt});
    if (written) {
        written = file.load();
    }
    if (!written) {
        return refusal(500, written.error());
    }
    return {};
}

}  // namespace

std::optional<std::string> objection_to_password(std::string_view password) {
    constexpr std::size_t shortest = 8;
    if (password.size() < shortest) {
        return fmt::format("a password needs at least {} characters", shortest);
    }
    return std::nullopt;
}

std::expected<Json, Denied> describe_settings(SettingsFile& file) {
    const auto saved = read_saved(file.path());
    if (!saved) {
        return std::unexpected(saved.error());
    }
    Json described{{"revision", saved->revision()}};
    for (const char* table : {"users", "alerts"}) {
        Json& shown = described[table] = Json::object();
        for (const auto& [name, entry] : json_member(saved->content, table).items()) {
            for (const auto& [key, value] : entry.items()) {
                shown[name][key] = std::ranges::count(secret_keys, key) > 0 ? Json(true) : value;
            }
        }
    }
    return described;
}

std::optional<Denied> edit_settings(SettingsFile& file, Json patch, const std::string& revision) {
    const std::scoped_lock lock{file.editing()};
    const auto done = carry_out_edit(file, std::move(patch), revision);
    return done ? std::nullopt : std::optional{done.error()};
}

}  // namespace d2m::dashboard
