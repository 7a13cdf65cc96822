#pragma once

#include <expected>
#include <filesystem>
#include <set>
#include <string>
#include <vector>

#include "support/time.hpp"

namespace d2m {

/// The last versions of the configuration, in a folder that only the gateway's user can read. A
/// revision's id is random, since one that came from its content would help to guess a password.
class Revisions {
public:
    struct Entry {
        std::string id;
        WallTime time;
        std::string by;
        std::string how;  ///< "edit", "undo", or "hand".
        std::vector<std::string> changed;
    };
    using Done = std::expected<void, std::string>;

    explicit Revisions(std::filesystem::path folder);

    /// The oldest is first. There is one once `add` has been called.
    [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }
    [[nodiscard]] bool ends_with(std::string_view saved) const;
    [[nodiscard]] std::expected<std::string, std::string> content_of(const Entry& entry) const;

    /// It counts even if it cannot be stored. `store` then tries again.
    void add(Entry entry, std::string saved);
    /// Makes sure that all it knows is on the disk.
    Done store();

    /// The host names that requests have brought into the file.
    std::set<std::string> hosts;

private:
    [[nodiscard]] std::filesystem::path file_of(const Entry& entry) const {
        return folder_ / (entry.id + ".toml");
    }
    void delete_strays() const;

    std::filesystem::path folder_;
    std::vector<Entry> entries_;
    std::optional<std::string> unstored_;  ///< The content of the last.
    std::string stored_index_;
};

}  // namespace d2m
