#pragma once

#include <optional>
#include <string>

#include "gateway/schedule/screens.hpp"
#include "support/json.hpp"

/// The JSON documents that the gateway publishes.
namespace d2m {

/// The last levels of four topics. No attribute can take them, as its name cannot have a hyphen.
inline constexpr std::string_view offline_reason_leaf = "offline-reason";
inline constexpr std::string_view live_power_leaf = "live-power";
inline constexpr std::string_view energy_leaf = "energy-used";
inline constexpr std::string_view screen_status_leaf = "screen-status";

/// The last levels of the topics below `<prefix>-setup/<gateway id>/request/`.
inline constexpr std::string_view setup_operations =
    "config edit revisions undo ports models scan verify backup identify cancel";

/// A result as it is published. Unlike the bus's, it can be about input that made no sense.
struct Verdict {
    std::optional<std::string> attribute;
    std::optional<Value> value;
    Status status = Status::invalid;
    std::string error;
    CommandId id;         ///< As JSON.
    std::string warning;  ///< What the sender should know although it is `ok`.
};

/// A number, a string, or null for unknown.
Json json_value(const std::optional<Value>& value);
/// The same, as JSON's text.
std::string value_or_null(const std::optional<Value>& value);
/// As JSON's text: a string, or null if it is empty.
std::string text_or_null(std::string_view text);
/// A number if the text is one, and otherwise the text.
Value plain_value(std::string_view input);

std::string result_payload(const Verdict& verdict);
/// A result without the parts that repeat the command, for a broker that takes only small packets.
std::string shorten_result(std::string_view payload);
std::string state_payload(const DisplaySettings& display, const Readings& readings);
/// Whether a display has the topic `live-power`, for a power switch that works while it sleeps.
bool has_live_power(const DisplaySettings& display);
/// Like `state` with only the power in it, but unknown in place of ON while the display is offline.
std::string live_power_payload(const Display& display);

std::string screen_status_payload(const ScreenReport& report, const Schedules& schedules);

/// Writes `<display>/info`. Most of that is the same as for the display before, and is kept.
class InfoWriter {
public:
    std::string write(const DisplaySettings& display, std::string_view port);

private:
    std::shared_ptr<const Model> model_;
    std::vector<bool> offered_;
    std::string attributes_;
};

/// The offered attributes by name, each with its kind, access, range, step, options and unit.
Json describe_attributes(const DisplaySettings& display);

/// Which program this is, and which run of it.
struct Identity {
    std::string version;
    std::string instance;
};

/// `<schedule>/status`
std::string status_payload(const Schedules::Schedule& schedule, const TimeZone& zone);
/// What is in force at this midnight, and each change for seven days.
Json describe_week(const Calendar& calendar, const TimeZone& zone, WallTime day,
                   const std::optional<Interlude>& interlude);
/// `<schedule>/week`, which is that for the present day.
std::string week_payload(const Schedules::Schedule& schedule, const TimeZone& zone);

std::string bridge_info_payload(const Identity& identity, const Config& config);
/// The `instance` in such a payload; empty if there is none.
std::string instance_in(std::string_view bridge_info);

}  // namespace d2m
