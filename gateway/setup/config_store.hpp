#pragma once

#include "gateway/config/change_set.hpp"
#include "gateway/setup/guards.hpp"
#include "gateway/setup/revisions.hpp"

namespace d2m {

/// The configuration file: reading it, its revisions, and each change of it by a request. Its calls
/// wait for the disk, and only one thread at a time may make them.
class ConfigStore {
public:
    /// It says why this process cannot run a configuration, if it cannot.
    using Check = std::function<std::optional<std::string>(const Config&)>;
    struct Edited {
        Json data;
        std::optional<Config> config;  ///< To be put into force, unless it was a dry run.
    };
    using Outcome = std::expected<Edited, SetupError>;

    ConfigStore(std::filesystem::path file, Environment environment, Check check)
        : file_(std::move(file)), environment_(std::move(environment)), check_(std::move(check)) {}

    /// The error is a report of every mistake, one to a line.
    std::expected<Config, std::string> load();

    /// These are for after a `load` of a file that has `[setup]` enabled.
    SetupAnswer describe(const Config& running);
    SetupAnswer list_revisions(const SetupRequest& request, const Config& running);
    Outcome edit(const SetupRequest& request);
    Outcome undo(const SetupRequest& request);

private:
    struct Version {
        std::string saved;
        Json content;
    };
    struct Change {
        const SetupRequest* request = nullptr;
        const Version* before = nullptr;
        Json patch;
        std::string saved;
        bool is_guarded = true;
    };

    /// Reads the file, and notes a change by hand as a revision.
    std::expected<Version, SetupError> look();
    [[nodiscard]] std::expected<Version, SetupError> version_at(std::size_t index) const;
    [[nodiscard]] std::expected<std::size_t, SetupError> index_of(
        const std::string& revision) const;
    [[nodiscard]] std::optional<SetupError> check_revision(const std::string& given) const;
    Outcome patch_with(Change change);
    Outcome carry_out(Change change);
    [[nodiscard]] std::expected<Config, SetupError> validate(std::string_view saved) const;
    [[nodiscard]] const std::string& revision() const { return revisions_->entries().back().id; }

    std::filesystem::path file_;
    Environment environment_;
    Check check_;
    std::unique_ptr<Revisions> revisions_;
};

}  // namespace d2m
