#pragma once

#include <expected>
#include <filesystem>
#include <memory>
#include <vector>

#include "gateway/dashboard/accounts/caller.hpp"
#include "gateway/dashboard/guarded.hpp"
#include "support/time.hpp"

namespace d2m::dashboard {

/// A table of `[alerts]`. Its URL, token and password are secrets.
struct ChannelSettings {
    enum class Format : std::uint8_t { json, ntfy, slack, teams, mail };

    bool operator==(const ChannelSettings&) const = default;

    std::string name;
    std::string url;
    Format format = Format::json;
    Duration after = 5min;
    Duration gather = 30s;
    std::vector<std::string> gateways;  ///< All, if it is empty.
    std::string token;
    std::string ca_file;

    std::string from;
    std::vector<std::string> to;
    std::string username;
    std::string password;
};

std::string_view to_text(ChannelSettings::Format format);

struct HeartbeatSettings {
    bool operator==(const HeartbeatSettings&) const = default;

    std::string url;
    Duration every = 1min;
    std::string ca_file;
};

/// What `dashboard.toml` says.
struct FileSettings {
    /// Null if there is none.
    [[nodiscard]] const Account* find_account(std::string_view name) const;

    std::string public_url;  ///< It ends in a slash, unless it is empty.
    std::string public_host;
    Duration keep = 400 * 24h;
    std::vector<ChannelSettings> channels;
    std::optional<HeartbeatSettings> heartbeat;
    std::vector<Account> accounts;
    Duration sign_in_for = 7 * 24h;
};

/// The error has a line for each mistake, and no secret.
std::expected<FileSettings, std::string> parse_settings(std::string_view saved,
                                                        const std::filesystem::path& file);

/// The settings that are in force. Any thread may call its members.
class SettingsFile {
public:
    /// Unless it `must_exist`, a file that is absent counts as empty. So does an empty path.
    SettingsFile(std::filesystem::path file, bool must_exist)
        : file_(std::move(file)), must_exist_(must_exist) {}

    /// After a mistake, the settings stay as they were. It is one if all accounts are gone, since
    /// that could open the dashboard to everybody.
    std::expected<void, std::string> load();

    [[nodiscard]] const std::filesystem::path& path() const { return file_; }
    std::shared_ptr<const FileSettings> get();
    /// Why the last load failed.
    std::string error();
    /// Whoever changes the file holds it.
    std::mutex& editing() { return editing_; }

private:
    struct State {
        std::shared_ptr<const FileSettings> settings = std::make_shared<FileSettings>();
        std::string error;
        std::uint64_t last_stamp = 0;
    };

    std::filesystem::path file_;
    bool must_exist_;
    std::mutex editing_;
    Guarded<State> state_{State{}};
};

}  // namespace d2m::dashboard
