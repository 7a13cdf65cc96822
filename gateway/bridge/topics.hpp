#pragma once

#include "gateway/bridge/directory.hpp"
#include "gateway/bridge/health.hpp"
#include "gateway/bridge/outbox.hpp"
#include "gateway/bridge/payloads.hpp"

namespace d2m {

/// The gateway's own topics: which there are, and what each retained one says now. There is a page
/// for each display, then one for each group and each schedule, and then the bridge's own.
class Topics {
public:
    /// The buses, the directory and the reporter must outlive it.
    Topics(const Config& config, std::vector<const Bus*> buses, const Directory& directory,
           const Identity& identity, HealthReporter& health);

    [[nodiscard]] const Directory& directory() const { return *directory_; }
    [[nodiscard]] std::string topic(std::string_view name, std::string_view leaf) const;
    /// The levels after the gateway's id; none if the topic is not this gateway's.
    [[nodiscard]] std::vector<std::string_view> levels_of(std::string_view topic) const;
    /// The filters for all commands. A broker without wildcards needs many.
    [[nodiscard]] std::vector<std::string> command_filters(bool has_wildcards) const;
    /// Whether the configuration has a display, a group or a schedule of this name, or it is
    /// "bridge".
    [[nodiscard]] bool has_name(std::string_view name) const;
    /// Whether the configuration gives rise to this retained topic.
    [[nodiscard]] bool has_topic(std::string_view name, std::string_view leaf) const;

    /// The same for a whole topic.
    [[nodiscard]] bool is_in_use(std::string_view topic) const;
    /// The retained topics that a display, a group or a schedule can have.
    [[nodiscard]] std::vector<std::string> topics_of(const std::string& name) const;

    [[nodiscard]] std::vector<std::size_t> topics_per_page() const;
    [[nodiscard]] std::size_t bridge_page() const;
    [[nodiscard]] static Slot info_slot(MemberId member);
    [[nodiscard]] static Slot value_slot(MemberId member, AttributeId attribute);
    [[nodiscard]] Slot state_slot(MemberId member) const;
    [[nodiscard]] Slot live_power_slot(MemberId member) const;
    [[nodiscard]] Slot reason_slot(MemberId member) const;
    [[nodiscard]] Slot availability_slot(MemberId member) const;
    [[nodiscard]] Slot summary_slot(std::size_t group) const;
    [[nodiscard]] Slot week_slot(std::size_t schedule) const;
    [[nodiscard]] Slot status_slot(std::size_t schedule) const {
        return {week_slot(schedule).page, 1};
    }
    [[nodiscard]] Slot bridge_info_slot() const { return {bridge_page(), 0}; }
    [[nodiscard]] Slot bridge_health_slot() const { return {bridge_page(), 1}; }
    [[nodiscard]] Slot bridge_availability_slot() const { return {bridge_page(), 2}; }

    /// Nothing for what has not been read since the start, which is left as the broker has it.
    std::optional<Message> render(Slot slot, std::uint64_t dropped_results, TimePoint now);
    /// A group's summary is rendered only when it differs from the last. This forgets the last.
    void forget_summaries();
    /// From now on the bridge does not say that it is online.
    void stop() { is_stopping_ = true; }
    [[nodiscard]] bool is_stopping() const { return is_stopping_; }

    [[nodiscard]] const Message& bridge_info() const { return info_; }
    [[nodiscard]] Message last_will() const;

private:
    std::optional<Message> render_display(Slot slot);
    std::optional<Message> render_summary(std::size_t group);
    [[nodiscard]] Message render_schedule(Slot slot) const;

    std::string base_;  ///< With its last slash.
    std::vector<const Bus*> buses_;
    const Directory* directory_;
    Message info_;
    InfoWriter info_writer_;
    HealthReporter* health_;
    std::vector<std::string> summaries_;
    bool is_stopping_ = false;
};

}  // namespace d2m
