#include "gateway/mqtt/tls_settings.hpp"

#include <fmt/format.h>

#include "support/text.hpp"
#include "support/text_file.hpp"

namespace d2m {

std::string TlsSettings::describe(const TlsFileProblem& problem) const {
    const std::string& own = problem.key == "cert_file" ? cert_file : key_file;
    return fmt::format("{} {} {}", problem.key, printable(problem.key == "ca_file" ? ca_file : own),
                       problem.cause_and_fix);
}

std::expected<TlsContext, TlsFileProblem> TlsLoader::load() {
    std::optional<TlsFileProblem> unreadable;
    const auto content_of = [&](const char* key,
                                const std::string& path) -> std::optional<std::string> {
        if (path.empty()) {
            return std::nullopt;
        }
        const auto saved = read_file(path);
        if (!saved) {
            unreadable = {key, fmt::format("cannot be read: {}; check its path and permissions",
                                           saved.error())};
            return std::nullopt;
        }
        // PEM is text, which an editor may have saved in another encoding. DER is not.
        const std::string text = decode_text(*saved);
        return text.contains("-----BEGIN") ? text : *saved;
    };
    TlsFiles files{content_of("ca_file", settings_.ca_file),
                   content_of("cert_file", settings_.cert_file),
                   content_of("key_file", settings_.key_file)};
    if (unreadable) {
        return std::unexpected(*unreadable);
    }
    if (last_ && last_->first == files) {
        return last_->second;
    }
    auto context = TlsContext::load(files);
    if (context) {
        last_.emplace(std::move(files), *context);
    }
    return context;
}

}  // namespace d2m
