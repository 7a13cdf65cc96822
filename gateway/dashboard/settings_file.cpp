#include "gateway/dashboard/settings_file.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "gateway/dashboard/alerts/mail.hpp"
#include "support/password_hash.hpp"
#include "support/secret.hpp"
#include "support/text.hpp"
#include "support/text_file.hpp"
#include "support/url.hpp"

namespace d2m::dashboard {
namespace {

using Folder = std::filesystem::path;

constexpr std::size_t most_channels = 100;
constexpr auto format_names =
    std::to_array<std::string_view>({"json", "ntfy", "slack", "teams", "mail"});

/// A message about it never quotes the URL.
std::optional<Url> load_url(TableReader& table, std::string_view key, bool takes_mail,
                            std::string& text) {
    text = trim(table.text(key).value_or(""));
    if (!table.has(key) || table.node(key)->type != TomlNode::Type::text) {
        return std::nullopt;
    }
    // An @ in a webhook's path, as Teams has, is no login.
    const std::size_t path_at = text.find_first_of("/?#", text.find("://") + 3);
    auto url = parse_url(text.substr(0, path_at));
    if (url && (!is_plain_text(text) || text.contains(' '))) {
        url = std::unexpected("it has a space or a line break");
    }
    const bool is_mail = url && (url->scheme == "smtp" || url->scheme == "smtps");
    if (url && url->scheme != "http" && url->scheme != "https" && !(takes_mail && is_mail)) {
        url = std::unexpected("it has another scheme");
    }
    if (!url) {
        table.report(
            key, fmt::format("{} cannot be used, since {}; write it as https://host/path{}", key,
                             url.error(), takes_mail ? " or smtps://host" : ""));
        return std::nullopt;
    }
    url->path = path_at != std::string::npos ? text.substr(path_at) : "";
    return *url;
}

std::string load_ca_file(TableReader& table, const Folder& folder) {
    const auto name = table.text("ca_file");
    if (!name) {
        return "";
    }
    if (const auto content = read_file(folder / *name); !content) {
        table.report("ca_file",
                     fmt::format("cannot read ca_file {}: {}; check its path and permissions",
                                 (folder / *name).string(), content.error()));
    }
    return folder / *name;
}

void load_webhook(TableReader& table, const std::optional<Url>& url, const Folder& folder,
                  ChannelSettings& channel) {
    const std::vector<std::string> formats{format_names.begin(), format_names.end() - 1};
    channel.format =
        static_cast<ChannelSettings::Format>(table.choice("format", formats).value_or(0));
    const std::string path = url ? url->path.substr(0, url->path.find_first_of("?#")) : "/topic";
    if (channel.format == ChannelSettings::Format::ntfy &&
        path.find_first_not_of('/') == std::string::npos) {
        table.report("url", "url lacks ntfy's topic; write it as https://ntfy.example/shops");
    }
    const auto token = load_secret(table, "token", folder);
    channel.token = trim(token.value_or(""));
    if (token && (channel.token.empty() || !is_plain_text(channel.token))) {
        table.report(table.has("token") ? "token" : "token_file",
                     "there is no usable token; put it alone on the first line of token_file");
    }
}

void load_mail(TableReader& table, const Folder& folder, ChannelSettings& channel) {
    channel.format = ChannelSettings::Format::mail;
    table.require("from", R"("screens@example.org")");
    table.require("to", R"(["ops@example.org"])");
    const auto check = [&](const char* key, const std::string& address) {
        if (!parse_mailbox(address)) {
            table.report(key, fmt::format("{} is not a mail address; write it as ops@example.org",
                                          quote(address)));
        }
    };
    if (const auto from = table.text("from")) {
        check("from", *from);
        channel.from = *from;
    }
    channel.to = table.texts("to");
    for (const std::string& address : channel.to) {
        check("to", address);
    }
    if (table.has("to") && channel.to.empty()) {
        table.report("to", "to has nobody in it; add an address");
    }
    channel.username = table.text("username").value_or("");
    if (const auto password = load_secret(table, "password", folder)) {
        channel.password = *password;
        table.require("username", R"("screens")");
    } else if (table.has("username")) {
        table.require("password_file", R"("mail.password")");
    }
}

std::vector<std::string> load_gateway_ids(TableReader& table) {
    std::vector<std::string> gateways = table.texts("gateways");
    if (table.has("gateways") &&
        (gateways.empty() || !std::ranges::all_of(gateways, is_topic_name))) {
        table.report(
            "gateways",
            R"(gateways must list their ids, as in ["seattle", "tacoma"]; leave it out for all)");
    }
    std::ranges::sort(gateways);
    return gateways;
}

ChannelSettings load_channel(TableReader table, const std::string& name, const Folder& folder) {
    ChannelSettings channel{.name = name};
    table.require("url", R"("https://ntfy.example/shops")");
    const auto url = load_url(table, "url", true, channel.url);
    if (url ? url->scheme.starts_with("smtp") : table.has("to")) {
        load_mail(table, folder, channel);
    } else {
        load_webhook(table, url, folder, channel);
    }
    channel.after = table.duration("after", 0s, 7 * 24h).value_or(channel.after);
    channel.gather = table.duration("gather", 0s, 24h).value_or(channel.gather);
    channel.ca_file = load_ca_file(table, folder);
    channel.gateways = load_gateway_ids(table);
    table.reject_unknown_keys();
    return channel;
}

std::vector<ChannelSettings> load_channels(TableReader alerts, const Folder& folder) {
    std::vector<ChannelSettings> channels;
    for (const TomlNode& entry : alerts.entries()) {
        if (!is_topic_name(entry.key)) {
            alerts.report(
                entry,
                fmt::format("{} cannot name a channel; use 1 to 64 of A-Z, a-z, 0-9, _ and -",
                            quote(entry.key)));
        } else if (entry.type != TomlNode::Type::table) {
            alerts.report(
                entry,
                fmt::format("{} belongs to a channel; put it below a name such as [alerts.shops]",
                            entry.key));
        } else if (channels.size() == most_channels) {
            alerts.report(entry, "there are more than 100 channels; let some share one");
        } else {
            channels.push_back(load_channel(alerts.table(entry), entry.key, folder));
        }
    }
    return channels;
}

Account load_account(TableReader table, const std::string& name) {
    table.require("password_hash", R"("$scrypt$...")");
    table.require("role", R"("operator")");
    const auto hash = table.text("password_hash");
    if (hash && !is_password_hash(*hash)) {
        table.report("password_hash",
                     "password_hash is not a hash; make one with display2mqtt password");
    }
    const auto role =
        table.choice("role", std::vector<std::string>{role_names.begin(), role_names.end()});
    Account account{{name, static_cast<Role>(role.value_or(0)), load_gateway_ids(table), true},
                    hash.value_or("")};
    table.reject_unknown_keys();
    return account;
}

std::vector<Account> load_accounts(TableReader users) {
    constexpr std::size_t longest_name = 64;
    std::vector<Account> accounts;
    for (const TomlNode& entry : users.entries()) {
        // HTTP Basic ends a name at its first colon.
        if (entry.key.empty() || entry.key.size() > longest_name || trim(entry.key) != entry.key ||
            !is_plain_text(entry.key) || entry.key.contains(':')) {
            users.report(entry, fmt::format("{} cannot name an account; use 1 to 64 characters, "
                                            "with no colon and no space at either end",
                                            quote(entry.key)));
        } else if (entry.type != TomlNode::Type::table) {
            users.report(entry, fmt::format("{} belongs to an account; put it below a name such as "
                                            "[users.reception]",
                                            quote(entry.key)));
        } else {
            accounts.push_back(load_account(users.table(entry), entry.key));
        }
    }
    return accounts;
}

HeartbeatSettings load_heartbeat(TableReader table, const Folder& folder) {
    HeartbeatSettings heartbeat;
    table.require("url", R"("https://kuma.example/api/push/abc")");
    load_url(table, "url", false, heartbeat.url);
    heartbeat.every = table.duration("every", 1s, 24h).value_or(heartbeat.every);
    heartbeat.ca_file = load_ca_file(table, folder);
    table.reject_unknown_keys();
    return heartbeat;
}

void load_public_url(TableReader& table, FileSettings& settings) {
    const auto url = load_url(table, "public_url", false, settings.public_url);
    if (!url) {
        return;
    }
    if (url->username || url->path.find_first_of("?#<>|") != std::string::npos) {
        table.report(
            "public_url",
            "public_url may have only a host and a path; write it as https://screens.example");
    }
    settings.public_host = url->host;
    settings.public_url += settings.public_url.ends_with('/') ? "" : "/";
}

}  // namespace

std::string_view to_text(ChannelSettings::Format format) {
    return format_names.at(std::to_underlying(format));
}

const Account* FileSettings::find_account(std::string_view name) const {
    const auto found = std::ranges::find_if(
        accounts, [&](const Account& account) { return account.caller.name == name; });
    return found != accounts.end() ? &*found : nullptr;
}

std::expected<FileSettings, std::string> parse_settings(std::string_view saved,
                                                        const std::filesystem::path& file) {
    Problems problems;
    FileSettings settings;
    if (const auto document = parse_toml(decode_text(saved), file, problems)) {
        TableReader table{*document, "", problems};
        load_public_url(table, settings);
        settings.keep = table.duration("keep", 1h, 3660 * 24h).value_or(settings.keep);
        settings.channels = load_channels(table.table("alerts"), file.parent_path());
        settings.accounts = load_accounts(table.table("users"));
        settings.sign_in_for =
            table.duration("sign_in_for", 1s, 366 * 24h).value_or(settings.sign_in_for);
        if (table.node("heartbeat") != nullptr) {
            settings.heartbeat = load_heartbeat(table.table("heartbeat"), file.parent_path());
        }
        table.reject_unknown_keys();
    }
    if (problems.count() > 0) {
        return std::unexpected(problems.report());
    }
    return settings;
}

std::expected<void, std::string> SettingsFile::load() {
    std::error_code error;
    const bool is_absent = !must_exist_ && !exists(symlink_status(file_, error));
    const auto saved = is_absent ? std::string{} : read_file(file_);
    auto loaded = saved ? parse_settings(*saved, file_)
                        : std::unexpected(fmt::format(
                              "{}: cannot read this file: {}; check its path and permissions\n",
                              printable(file_.string()), saved.error()));
    return state_.with([&](State& state) -> std::expected<void, std::string> {
        if (loaded && loaded->accounts.empty() && !state.settings->accounts.empty()) {
            loaded = std::unexpected(fmt::format(
                "{}: all accounts are gone; add one, or restart the dashboard to do without\n",
                printable(file_.string())));
        }
        state.error = loaded ? "" : loaded.error();
        if (!loaded) {
            return std::unexpected(state.error);
        }
        for (Account& account : loaded->accounts) {
            const Account* before = state.settings->find_account(account.caller.name);
            const bool is_same =
                before != nullptr && before->password_hash == account.password_hash;
            account.stamp = is_same ? before->stamp : ++state.last_stamp;
        }
        state.settings = std::make_shared<const FileSettings>(std::move(*loaded));
        return {};
    });
}

std::shared_ptr<const FileSettings> SettingsFile::get() {
    return state_.with([](const State& state) { return state.settings; });
}

std::string SettingsFile::error() {
    return state_.with([](const State& state) { return state.error; });
}

}  // namespace d2m::dashboard
