#include "gateway/cli/arguments.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "adapters/model/input.hpp"
#include "support/log.hpp"
#include "support/replace_file.hpp"
#include "support/text.hpp"
#include "support/url.hpp"

namespace d2m {

Config config_argument(const ConfigOption& option) {
    auto config = load_config(option.file, read_environment());
    if (!config) {
        throw UsageError{config.error()};
    }
    for (const std::string& warning : config->warnings) {
        log::write(log::Level::warning, warning);
    }
    return std::move(*config);
}

void check_output_argument(std::string_view flag, const std::optional<std::string>& path) {
    if (const auto allowed = path ? can_replace_file(*path) : std::expected<void, std::string>{};
        !allowed) {
        throw UsageError{fmt::format("{}: {}", flag, allowed.error())};
    }
}

AttributeId attribute_argument(const Model& model, std::string_view name) {
    const auto id = model.find(to_lower(trim(name)));
    if (!id) {
        throw UsageError{explain_missing_attribute(model, name)};
    }
    return *id;
}

std::pair<AttributeId, std::string_view> assignment_argument(const Model& model,
                                                             std::string_view text) {
    const std::size_t equals = text.find('=');
    if (equals == std::string_view::npos) {
        throw UsageError{fmt::format(
            "{} has no value; write it as ATTRIBUTE=VALUE, such as volume=30", quote(text))};
    }
    return {attribute_argument(model, text.substr(0, equals)), text.substr(equals + 1)};
}

TcpAddress listen_argument(std::string_view flag, const std::string& text) {
    const std::size_t colon = text.rfind(':');
    const auto port = parse_integer(text.substr(colon + 1), 0, 0xFFFF);
    const auto url =
        parse_url("tcp://" + (colon == std::string::npos ? "localhost" : text.substr(0, colon)));
    if (!port || !url) {
        throw UsageError{fmt::format(
            "{}: {} is not a port; write it as 5000 or 127.0.0.1:5000, or 0 for any free one", flag,
            quote(text))};
    }
    return {url->host == "localhost" ? "127.0.0.1" : url->host, *port};
}

}  // namespace d2m
