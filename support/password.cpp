#include "support/password.hpp"

#include <fmt/core.h>

#include "support/text_file.hpp"

namespace d2m {

std::optional<std::string> load_password(TableReader& table, const std::filesystem::path& folder) {
    auto password = table.text("password");
    if (const auto name = table.text("password_file")) {
        const auto text = read_text_file(folder / *name);
        if (!text) {
            table.report(
                "password_file",
                fmt::format("cannot read password_file {}: {}; check its path and permissions",
                            (folder / *name).string(), text.error()));
        }
        password = text ? text->substr(0, text->find('\n')) : "";
    }
    if (table.has("password") && table.has("password_file")) {
        table.report("password_file", "password and password_file are both set; keep one of them");
    }
    return password;
}

}  // namespace d2m
