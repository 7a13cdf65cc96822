#pragma once

#include <array>
#include <bitset>
#include <map>
#include <utility>

#include "gateway/dashboard/fleet/display_info.hpp"
#include "gateway/dashboard/fleet/document.hpp"
#include "gateway/dashboard/fleet/recent_temperatures.hpp"
#include "gateway/dashboard/fleet/shared_list.hpp"

namespace d2m::dashboard {

/// A display's retained topics that the dashboard follows, from the smallest to the largest.
enum class Leaf : std::uint8_t { availability, reason, screen_status, state, info };
inline constexpr auto leaf_names = std::to_array<std::string_view>(
    {"availability", "offline-reason", "screen-status", "state", "info"});

/// The members of `state` that the lists need.
struct Values {
    std::optional<bool> power;
    std::optional<bool> signal;
    bool has_fault = false;
    bool is_screen_muted = false;
    bool is_backlight_off = false;
    std::optional<double> temperature;
    std::optional<double> volume;
    std::optional<double> hours;
    std::optional<double> lamp_hours;
    std::string serial_number;
    std::string source;
    std::string firmware;
    std::vector<std::pair<std::string, bool>> faults;  ///< Such as "fan_fault".
    std::string payload;  ///< Checked JSON, or empty. As text it takes a tenth of the memory.

    [[nodiscard]] std::vector<std::string> present_faults() const;
};

/// What `screen-status` says. Gateways of the first two releases have no such topic.
struct ScreenReport {
    /// Also from a `screen-status` event.
    static ScreenReport from(const Document& report);

    std::string status;
    bool is_problem = false;
    bool is_planned = false;  ///< Its plan says on.
    std::optional<WallTime> since;
    std::string reason;
    std::string expected_source;
};

struct SeenResult {
    TimePoint time;
    std::string payload;  ///< Checked JSON.
};

/// What a display's topics have said. Ask freshness.hpp whether it still holds.
struct SeenDisplay {
    /// An empty payload clears what the topic had said, and a malformed one is ignored. `now` is
    /// there if the message is news, and not one that the broker had kept.
    void take_availability(std::string_view payload, std::optional<WallTime> now);
    void take_state(const std::string& payload, std::optional<WallTime> now);
    void take_screen_status(std::string_view payload);
    void take_result(SeenResult result);

    [[nodiscard]] bool has_heard(Leaf leaf) const { return heard[std::to_underlying(leaf)]; }
    [[nodiscard]] bool is_cleared() const {
        return !info && values.payload.empty() && reason.empty() && screen.status.empty() &&
               !online;
    }

    std::string key;
    Revision revision = 0;
    std::bitset<leaf_names.size()> heard;  ///< On the present connection to the broker.
    std::optional<bool> online;
    std::shared_ptr<const DisplayInfo> info;  ///< Without it, the display is not shown.
    ScreenReport screen;
    Values values;
    std::string reason;
    std::optional<WallTime> went_offline;
    std::optional<WallTime> went_off;
    RecentTemperatures temperatures;
    std::vector<SeenResult> results;  ///< The last few.
};

}  // namespace d2m::dashboard
