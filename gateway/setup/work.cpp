#include "gateway/setup/work.hpp"

#include "support/text.hpp"

namespace d2m {

TargetOptions target_in(const SetupRequest& request, const Config& config) {
    const auto text = [&](const char* member) {
        return request.text(member).empty() ? std::nullopt : std::optional{request.text(member)};
    };
    const auto number = [&](const char* member) {
        const auto parsed = parse_integer(request.text(member), 0, 4'000'000);
        if (text(member) && !parsed) {
            throw UsageError{fmt::format("{} must be a whole number", member)};
        }
        return parsed;
    };
    const Json& is_lan = json_member(request.body, "lan");
    return {.port = request.text("port"),
            .model = {request.text("model"), config.model_dir.string()},
            .line = {number("baud"), text("parity"), number("stop_bits")},
            .access = {.is_lan = is_lan.is_boolean() ? std::optional{is_lan == true} : std::nullopt,
                       .username = request.text("username"),
                       .password = text("password")},
            .reply_timeout = text("reply_timeout")};
}

std::string without_flags(std::string_view message) {
    std::string text{trim(message)};
    for (std::size_t at = text.find("--"); at != std::string::npos; at = text.find("--", at + 1)) {
        if (at == 0 || std::string_view{" (\n"}.contains(text[at - 1])) {
            text.erase(at, 2);
            const std::size_t end = std::min(text.find_first_of(" :;,.", at), text.size());
            std::ranges::replace(std::span{text}.subspan(at, end - at), '-', '_');
        }
    }
    return text;
}

Json describe_progress(const Task::Progress& progress) {
    return {{"done", progress.done},
            {"total", progress.total},
            {"activity", progress.activity},
            {"left_s", progress.left ? Json(*progress.left / 1s) : Json()}};
}

}  // namespace d2m
