#pragma once

#include "gateway/dashboard/fleet/health_report.hpp"
#include "gateway/dashboard/fleet/seen_display.hpp"
#include "support/time_zone.hpp"

namespace d2m::dashboard {

/// What `bridge/info` says.
struct GatewayInfo {
    /// Lists of names, each by its own name.
    using Lists = std::map<std::string, std::vector<std::string>, std::less<>>;
    using Layout = std::vector<std::vector<std::string>>;

    GatewayInfo() = default;
    explicit GatewayInfo(const Document& info);

    [[nodiscard]] bool lists(std::string_view display) const;

    std::string version;
    std::optional<TimeZone> zone;  ///< Unless this machine does not know it.
    bool has_setup = false;
    bool has_list = false;
    std::vector<std::string> displays;  ///< Sorted.
    Lists groups;
    std::map<std::string, Layout, std::less<>> layouts;
    std::map<std::string, Document, std::less<>> presets;
    Lists schedules;  ///< The displays and groups of each.
};

struct SeenSchedule {
    std::string key;
    Revision revision = 0;
    bool has_heard_status = false;   ///< On the present connection to the broker.
    bool departs_from_plan = false;  ///< It has a hold, a pause or an override.
    Document status;                 ///< An object or null, like the next.
    Document week;
};

/// What a gateway's topics have said. Ask freshness.hpp whether it still holds.
struct SeenGateway {
    enum class Presence : std::uint8_t { unheard, up, down };

    /// Null unless the display is known.
    [[nodiscard]] const SeenDisplay* find_display(std::string_view name) const;
    /// The keys of the displays that a display's, a group's or a schedule's name stands for.
    [[nodiscard]] std::vector<std::string> members_of(const std::string& name) const;
    /// Whether commands can be sent to this name.
    [[nodiscard]] bool has_name(const std::string& name) const;
    [[nodiscard]] bool is_cleared() const;
    [[nodiscard]] std::chrono::seconds utc_offset_at(WallTime time) const;

    std::string key;
    Revision revision = 0;      ///< Of any part of it.
    Revision own_revision = 0;  ///< Of all but its displays.
    std::string sort_key;

    Presence presence = Presence::unheard;
    std::optional<bool> says_online;  ///< A broker can keep that from before a power cut.
    TimePoint silent_at = never;      ///< When it will have missed three health reports.
    std::optional<WallTime> last_alive;
    int outages = 0;  ///< How often it has ceased to be up.

    bool has_heard_info = false;  ///< On the present connection to the broker.
    std::shared_ptr<const GatewayInfo> info = std::make_shared<GatewayInfo>();
    std::shared_ptr<const HealthReport> health = std::make_shared<HealthReport>();
    SharedList<SeenSchedule> schedules;
    SharedList<SeenDisplay> displays;
};

}  // namespace d2m::dashboard
