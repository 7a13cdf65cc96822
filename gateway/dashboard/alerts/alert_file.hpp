#pragma once

#include <filesystem>

#include "gateway/dashboard/fleet/document.hpp"
#include "gateway/store/database.hpp"

namespace d2m::dashboard {

/// The file `alerts.sqlite`, which has one document: what each channel has been told. It is apart
/// from the history, so that it is written at once and in its own few pages, even on a full disk.
class AlertFile {
public:
    /// With an empty folder, it stores nothing.
    explicit AlertFile(const std::filesystem::path& folder)
        : file_(folder.empty() ? folder : folder / "alerts.sqlite") {}

    /// Null if there is none.
    Document load();
    void save(const Document& state);
    /// Why the last call failed.
    [[nodiscard]] const std::string& error() const { return error_; }

private:
    Database open();
    void set_error(const std::string& cause);

    std::filesystem::path file_;
    std::string error_;
};

}  // namespace d2m::dashboard
