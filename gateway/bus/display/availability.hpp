#pragma once

#include <string>

#include "gateway/bus/display/display_state.hpp"

namespace d2m {

/// What users are told about a display's presence: `online` or `offline`, and if offline, why.
class Availability {
public:
    /// Without `logs`, it only raises events.
    Availability(const DisplayState& state, bool logs) : state_(&state), logs_(logs) {}

    /// The display has answered, after being away if `has_returned`.
    void answered(bool has_returned, TimePoint now);
    /// A request that started at this time has gone unanswered.
    void unanswered(std::string reason, TimePoint started);
    /// One of those has got its reply after all, which is a better explanation.
    void answered_late(std::string reason);
    /// The bus has already logged this reason, for all of the port's displays.
    void port_failed(std::string reason, TimePoint now);
    void port_recovered();

    /// Announces what is due, and returns when to call it again. A display's first telemetry goes
    /// out ahead of `online`, unless a long chain holds it up.
    TimePoint advance(bool has_power, bool has_telemetry, TimePoint now);

    [[nodiscard]] bool online() const { return stage_ == Stage::online; }
    [[nodiscard]] bool awaits_telemetry() const { return announce_by_ != never; }
    [[nodiscard]] TimePoint silent_since() const { return silent_since_; }
    /// Empty while it is online, and until there is enough evidence.
    [[nodiscard]] const std::string& reason() const { return reason_; }
    /// The reason that it would give now.
    [[nodiscard]] const std::string& suspicion() const { return suspicion_; }

private:
    enum class Stage : std::uint8_t { never_online, online, offline };

    void announce(Stage stage);
    void give_reason(std::string reason);

    const DisplayState* state_;
    bool logs_;
    Stage stage_ = Stage::never_online;
    TimePoint announce_by_ = never;
    std::string reason_;
    std::string suspicion_;
    TimePoint silent_since_ = never;
    TimePoint reason_due_ = never;
    int late_replies_while_online_ = 0;
    bool blames_port_ = false;
};

}  // namespace d2m
