#pragma once

#include "gateway/journal/stored.hpp"
#include "gateway/store/database.hpp"

namespace d2m {

/// The file `gateway.sqlite` in the state folder. Its calls wait for the disk, and only one thread
/// at a time may make them. After a failure, the next call opens the file afresh.
///
/// A damaged file is set aside under another name. A file from a newer release is left alone.
class StateFile {
public:
    static constexpr std::int64_t usual_limit = std::int64_t{32} * 1024 * 1024;

    explicit StateFile(const std::filesystem::path& folder, std::int64_t most_bytes = usual_limit)
        : folder_(folder), file_(folder / "gateway.sqlite"), most_bytes_(most_bytes) {}

    /// What the last run has stored. It is empty if nothing can be read, and the first batch then
    /// says why.
    StoredState load();
    DiskReply serve(const DiskRequest& request);
    /// Leaves one file, without a write-ahead log beside it.
    void close() { database_.reset(); }

private:
    void open();
    void open_as_it_is();

    [[nodiscard]] std::string explain(const DatabaseError& error) const;

    std::filesystem::path folder_;
    std::filesystem::path file_;
    std::int64_t most_bytes_;
    std::optional<Database> database_;
    StoredState written_;
};

}  // namespace d2m
