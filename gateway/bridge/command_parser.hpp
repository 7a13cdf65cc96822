#pragma once

#include <expected>
#include <optional>
#include <string>
#include <vector>

#include "gateway/bridge/payloads.hpp"

namespace d2m {

/// A command as it arrived, not yet held against any display.
struct RawCommand {
    struct Member {
        std::string name;
        std::optional<std::string> input;  ///< Nothing for null, a list or an object.
        std::optional<Value> echo;         ///< The input as a result repeats it.
    };
    std::vector<Member> members;
    CommandId id;
};

/// The payload of `<attribute>/set`.
std::expected<RawCommand, Verdict> parse_plain_command(std::string_view attribute,
                                                       std::string_view payload);
/// The payload of `set`.
std::expected<RawCommand, Verdict> parse_json_command(std::string_view payload);

struct CheckedCommand {
    Command command;  ///< What to send, which may be nothing.
    std::vector<Verdict> rejections;
};

/// One bad member stops them all. In a group, an attribute that a display lacks is not bad.
CheckedCommand check_command(const RawCommand& raw, const DisplaySettings& display, bool in_group);

/// The payload of `get`.
std::expected<Refresh, Verdict> check_refresh(std::string_view payload,
                                              const DisplaySettings& display);

}  // namespace d2m
