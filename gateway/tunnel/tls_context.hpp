#pragma once

#include <expected>
#include <memory>
#include <optional>
#include <string>

struct ssl_ctx_st;  // NOLINT(readability-identifier-naming): the name is OpenSSL's.

namespace d2m {

/// The content of the files that `[mqtt]` names, each in PEM or DER form.
struct TlsFiles {
    std::optional<std::string> authorities;  ///< Nothing for the system's store.
    std::optional<std::string> certificate;
    std::optional<std::string> key;  ///< Nothing if the certificate's file holds it too.

    bool operator==(const TlsFiles&) const = default;
};

struct TlsFileProblem {
    std::string key;            ///< "ca_file", "cert_file" or "key_file".
    std::string cause_and_fix;  ///< It goes on from the file's name, as in "is encrypted; ...".
};

/// Whom to trust, and which certificate to show. Loading never asks for a passphrase.
class TlsContext {
public:
    static std::expected<TlsContext, TlsFileProblem> load(const TlsFiles& files);

    [[nodiscard]] ssl_ctx_st* handle() const { return handle_.get(); }
    [[nodiscard]] bool has_certificate() const;
    /// A file that is out of date by this machine's clock. It loads all the same, because the
    /// clock may be what is wrong.
    [[nodiscard]] const std::optional<TlsFileProblem>& date_problem() const {
        return date_problem_;
    }

private:
    std::shared_ptr<ssl_ctx_st> handle_;
    std::optional<TlsFileProblem> date_problem_;
};

}  // namespace d2m
