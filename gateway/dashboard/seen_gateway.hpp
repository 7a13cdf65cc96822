#pragma once

#include <set>

#include "gateway/dashboard/seen_display.hpp"

namespace d2m {

/// Each is a JSON object, or null.
struct SeenSchedule {
    Document status;
    Document week;
};

/// What a gateway's topics have said.
struct SeenGateway {
    /// Lists of names, each by its own name.
    using Lists = std::map<std::string, std::vector<std::string>>;

    /// Takes `bridge/info`, or null when that is cleared. Returns true if displays have gone.
    bool take_info(const Document& info);
    /// "online", "offline", or "unreachable" while this gateway is offline.
    [[nodiscard]] std::string_view status_of(const SeenDisplay& display) const;
    /// By its last health report. Empty if that has the display as online.
    [[nodiscard]] std::string offline_since(std::string_view key) const;
    /// Whether commands can be sent to this name.
    [[nodiscard]] bool has_name(const std::string& name) const;
    /// Null unless the display is known.
    [[nodiscard]] const SeenDisplay* find_display(std::string_view key) const;

    Revision revision = 0;
    bool says_online = false;     ///< A broker can keep that from before a power cut.
    TimePoint silent_at = never;  ///< When it will have missed three health reports.
    bool online = false;
    std::string version;
    std::set<std::string> listed;  ///< The displays that it says it has.
    Lists groups;
    std::map<std::string, std::vector<std::vector<std::string>>> layouts;
    std::map<std::string, Document> presets;
    Lists scheduled;  ///< The displays and groups of each schedule that it says it has.
    Document health;
    std::map<std::string, SeenSchedule, std::less<>> schedules;
    std::map<std::string, SeenDisplay, std::less<>> displays;
};

}  // namespace d2m
