#pragma once

#include "gateway/bridge/directory.hpp"
#include "gateway/bridge/health.hpp"
#include "gateway/bridge/outbox.hpp"
#include "gateway/bridge/payloads.hpp"

namespace d2m {

/// The gateway's own topics: which there are, and what each retained one says now.
class Topics {
public:
    /// The ports, the directory and the reporter must outlive it.
    Topics(const PortSet& ports, const Directory& directory, HealthReporter& health)
        : ports_(&ports), directory_(&directory), health_(&health) {}

    /// Call it whenever the directory has a new configuration.
    void follow_config(const Identity& identity);

    [[nodiscard]] const Directory& directory() const { return *directory_; }
    [[nodiscard]] const HealthReporter& health() const { return *health_; }
    [[nodiscard]] std::string topic(std::string_view name, std::string_view leaf) const;
    /// The levels after the gateway's id; none if the topic is not this gateway's.
    [[nodiscard]] std::vector<std::string_view> levels_of(std::string_view topic) const;
    /// The filters for all commands. A broker without wildcards needs many.
    [[nodiscard]] std::vector<std::string> command_filters(bool has_wildcards) const;
    /// Whether the configuration has a display, a group or a schedule of this name, or it is
    /// "bridge".
    [[nodiscard]] bool has_name(std::string_view name) const { return !slots_of(name).empty(); }
    /// Whether the configuration gives rise to this retained topic.
    [[nodiscard]] bool has_topic(std::string_view name, std::string_view leaf) const;
    /// The same for a whole topic.
    [[nodiscard]] bool is_in_use(std::string_view topic) const;
    [[nodiscard]] std::vector<Slot> slots_of(std::string_view name) const;
    /// The retained topics of what a change removes or updates. Some of them may still be in use.
    [[nodiscard]] std::vector<std::string> former_topics(const ChangeSet& changes) const;

    /// Nothing for what has not been read since the start, which is left as the broker has it. Also
    /// nothing for a health report that is not finished yet.
    std::optional<Message> render(const std::string& name, Slot slot, std::uint64_t dropped_results,
                                  TimePoint now);
    /// A group's summary is rendered only when it differs from the last. This forgets the last.
    void forget_summaries() { summaries_.clear(); }
    /// From now on the bridge does not say that it is online.
    void stop() { is_stopping_ = true; }
    [[nodiscard]] bool is_stopping() const { return is_stopping_; }

    [[nodiscard]] const Message& bridge_info() const { return info_; }
    [[nodiscard]] Message last_will() const {
        return {topic("bridge", "availability"), "offline", true};
    }

private:
    std::optional<std::string> display_payload(const Member& member, Slot slot);

    const PortSet* ports_;
    const Directory* directory_;
    HealthReporter* health_;
    std::string base_;  ///< With its last slash.
    Message info_;
    InfoWriter info_writer_;
    std::map<std::string, std::string> summaries_;
    bool is_stopping_ = false;
};

}  // namespace d2m
