#pragma once

#include "gateway/dashboard/alerts/lookout.hpp"
#include "gateway/dashboard/settings_file.hpp"

namespace d2m::dashboard {

/// What one channel has been told, and what it is still to be told. It does no I/O and reads no
/// clock. Nothing is queued: each message is made from what differs, so an outage loses none, and
/// ends with one.
class Channel {
public:
    explicit Channel(ChannelSettings settings) : settings_(std::move(settings)) {}

    [[nodiscard]] const ChannelSettings& settings() const { return settings_; }
    /// With other settings, a delivery that has failed is tried again at once.
    void change_settings(const ChannelSettings& settings);

    /// Call it after each survey.
    void follow(const Lookout& lookout, const WallClock& now);
    /// The message to send now. Say how that went before you ask again.
    [[nodiscard]] std::optional<Notice> next_notice(TimePoint now) const;
    void delivered(const Notice& notice, TimePoint now);
    void failed(std::optional<Duration> retry_after, TimePoint now);

    /// How many problems and recoveries are yet to be delivered.
    [[nodiscard]] std::size_t waiting() const;
    /// How many problems it has been told of, which have not ended.
    [[nodiscard]] std::size_t open() const;
    [[nodiscard]] TimePoint send_at() const { return std::max(gathered_at_, retry_at_); }

    void restore(const Document& stored, const WallClock& now);
    [[nodiscard]] Document to_store(const WallClock& now) const;
    /// Whether something that must survive a restart has changed since the last call.
    bool take_news() { return std::exchange(has_news_, false); }

private:
    struct Case {
        Problem problem;
        TimePoint began;                ///< Once it has been told, when its present status began.
        std::vector<std::string> told;  ///< The statuses.
        bool is_due = false;
        std::optional<Recovery> recovery;
        TimePoint ended;
        bool is_recovery_due = false;
        int times_told = 0;  ///< In close succession.

        [[nodiscard]] bool is_announced() const { return is_due || !told.empty(); }
    };

    void take_finding(Case& known, const Lookout::Finding& finding, TimePoint now);
    /// Returns false once there is no more reason to remember it.
    bool take_absence(Case& known, const Lookout& lookout, const WallClock& now);
    [[nodiscard]] bool covers(const Problem& problem) const;
    [[nodiscard]] Duration calm_needed(const Case& known) const;
    void fall_due(bool& flag, TimePoint now);

    ChannelSettings settings_;
    std::map<std::string, Case> cases_;
    TimePoint gathered_at_ = never;
    TimePoint retry_at_ = long_ago;
    TimePoint barred_until_ = long_ago;  ///< By the service's own word.
    unsigned failures_ = 0;
    bool has_news_ = false;
};

}  // namespace d2m::dashboard
