#pragma once

#include <cstdint>
#include <map>

#include "gateway/dashboard/document.hpp"
#include "gateway/dashboard/history.hpp"

namespace d2m {

/// Counts the changes to a fleet, so that a page can be sent what it has yet to see.
using Revision = std::uint64_t;

struct SeenResult {
    Revision revision = 0;
    TimePoint time;
    std::string gateway;
    std::string name;     ///< Of a display or a schedule.
    std::string payload;  ///< Checked JSON.
};

/// What a display's topics have said.
struct SeenDisplay {
    static bool has_leaf(std::string_view leaf);
    /// An empty payload clears what the topic had said, and a malformed one is ignored.
    void take(std::string_view leaf, const std::string& payload);

    [[nodiscard]] bool is_known() const { return !info.empty(); }
    [[nodiscard]] bool is_cleared() const {
        return info.empty() && state.empty() && reason.empty() && screen_status.empty() && !online;
    }
    /// The attributes, such as "fan_fault", that are on.
    [[nodiscard]] std::vector<std::string> present_faults() const;

    Revision revision = 0;
    /// False from a reconnection until the broker next has something about it.
    bool is_at_broker = true;

    std::string info;  ///< Checked JSON, or empty. As text it takes a tenth of the memory.
    std::string name;
    std::string area;
    std::string model;
    std::vector<std::string> sources;
    bool can_switch = false;
    bool can_wake = false;

    std::string state;  ///< Checked JSON, or empty.
    std::string power;
    std::string source;
    std::string signal;
    std::string serial_number;
    std::string firmware;
    std::map<std::string, bool> faults;
    std::optional<double> temperature;
    std::optional<double> volume;
    std::optional<double> hours;
    std::optional<double> lamp_hours;

    std::optional<bool> online;
    std::string reason;
    std::string offline_since;  ///< From its gateway's health report.

    std::string screen_status;
    bool has_problem = false;

    History history;
    std::vector<SeenResult> results;
};

}  // namespace d2m
