#pragma once

#include <array>

#include "gateway/dashboard/fleet/document.hpp"

namespace d2m::dashboard {

/// What `bridge/health` says, in a small part of the memory that its document takes.
struct HealthReport {
    static constexpr auto counter_names = std::to_array<std::string_view>(
        {"requests", "retries", "timeouts", "refusals", "bad_frames", "open_failures"});

    class Counters {
    public:
        explicit Counters(const Document& object);
        /// Takes one of `counter_names`.
        [[nodiscard]] std::optional<double> operator[](std::string_view name) const;

    private:
        std::array<double, counter_names.size()> counts_{};
    };
    struct Port {
        std::string name;
        std::optional<bool> is_open;
        std::string error;
        std::optional<double> load;
        Counters counters;
    };
    struct Display {
        std::string key;
        std::string offline_since;
        Counters counters;
    };

    HealthReport() = default;
    explicit HealthReport(const Document& health);

    /// Null if there is none.
    [[nodiscard]] const Display* find(std::string_view key) const;

    std::size_t hash = 0;  ///< Of its payload.
    std::optional<double> uptime_s;
    std::optional<double> dropped_results;
    std::optional<Duration> interval;
    /// A gateway that states its interval also has screen statuses and holds, and takes `by`.
    bool states_interval = false;
    std::optional<std::chrono::seconds> utc_offset;
    std::string journal;
    std::int64_t seq = 0;  ///< Of the last event that it had published.
    std::string reload_error;
    std::string state_error;
    std::vector<Port> ports;
    std::vector<Display> displays;  ///< By key.
};

}  // namespace d2m::dashboard
