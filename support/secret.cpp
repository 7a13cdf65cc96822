#include "support/secret.hpp"

#include <fmt/core.h>

#include "support/text_file.hpp"

namespace d2m {

std::optional<std::string> load_secret(TableReader& table, const std::string& key,
                                       const std::filesystem::path& folder) {
    const std::string file_key = key + "_file";
    auto secret = table.text(key);
    if (const auto name = table.text(file_key)) {
        const auto text = read_text_file(folder / *name);
        if (!text) {
            table.report(file_key,
                         fmt::format("cannot read {} {}: {}; check its path and permissions",
                                     file_key, (folder / *name).string(), text.error()));
        }
        secret = text ? text->substr(0, text->find('\n')) : "";
    }
    if (table.has(key) && table.has(file_key)) {
        table.report(file_key,
                     fmt::format("{} and {} are both set; keep one of them", key, file_key));
    }
    return secret;
}

}  // namespace d2m
