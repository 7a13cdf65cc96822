#pragma once

#include "gateway/tunnel/tls_context.hpp"

namespace d2m {

/// The paths of the files for TLS. Each is empty if it is not set.
struct TlsSettings {
    std::string ca_file;
    std::string cert_file;
    std::string key_file;

    bool operator==(const TlsSettings&) const = default;

    /// A sentence that names the key and its file, the fault and the fix.
    [[nodiscard]] std::string describe(const TlsFileProblem& problem) const;
};

/// Reads the files anew for each connection, so that a renewed certificate needs no restart.
class TlsLoader {
public:
    explicit TlsLoader(TlsSettings settings) : settings_(std::move(settings)) {}

    std::expected<TlsContext, TlsFileProblem> load();

private:
    TlsSettings settings_;
    /// Parsing the system's store takes long, so it is done again only if a file has changed.
    std::optional<std::pair<TlsFiles, TlsContext>> last_;
};

}  // namespace d2m
