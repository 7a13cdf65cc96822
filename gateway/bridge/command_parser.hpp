#pragma once

#include <expected>
#include <optional>
#include <string>
#include <vector>

#include "gateway/bridge/payloads.hpp"
#include "gateway/journal/stored.hpp"

namespace d2m {

/// A command as it arrived, not yet held against any display.
struct RawCommand {
    struct Member {
        std::string name;
        std::optional<std::string> input;  ///< Nothing for null, a list or an object.
        std::optional<Value> echo;         ///< The input as a result repeats it.
        bool is_from_preset = false;
        bool is_null = false;
    };
    std::vector<Member> members;
    CommandId id;
    bool is_json = false;
};

/// The payload of `<attribute>/set`.
std::expected<RawCommand, Verdict> parse_plain_command(std::string_view attribute,
                                                       std::string_view payload);
/// The payload of `set`.
std::expected<RawCommand, Verdict> parse_json_command(std::string_view payload);

/// Takes out the member `by`, which names the sender. The command's id has that name already.
std::expected<RawCommand, Verdict> without_sender(RawCommand raw);

/// By its name in any case. The error suggests another.
std::expected<const Preset*, std::string> find_preset(std::span<const Preset> presets,
                                                      std::string_view name);

/// A command may name a preset as if it were an attribute, unless the model has one of that name.
inline constexpr std::string_view preset_leaf = "preset";

/// Puts a preset's values in the place of its name. The command's own members win.
std::expected<RawCommand, Verdict> with_preset(RawCommand raw, const DisplaySettings& display,
                                               std::span<const Preset> presets);
/// Whether `with_layout` applies to a member of a layout that is addressed by way of another group.
bool falls_into_place(const RawCommand& raw, const DisplaySettings& display,
                      const WallPlace& place);
/// For a member of a layout, `wall_enabled` brings the rest of the wall's settings along.
RawCommand with_layout(RawCommand raw, const DisplaySettings& display, const WallPlace& place);

struct CheckedCommand {
    Command command;  ///< What to send, which may be nothing.
    std::vector<Verdict> rejections;
};

/// One bad member stops them all. In a group or a preset, an attribute that a display lacks is not
/// bad.
CheckedCommand check_command(const RawCommand& raw, const DisplaySettings& display, bool in_group);

/// The payload of `get`.
std::expected<Refresh, Verdict> check_refresh(std::string_view payload,
                                              const DisplaySettings& display);

/// The payload of `bridge/get`, which asks for the events after this one.
std::expected<Seq, Verdict> parse_replay_request(std::string_view payload);

}  // namespace d2m
