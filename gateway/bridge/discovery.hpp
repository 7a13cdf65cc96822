#pragma once

#include "gateway/bridge/directory.hpp"

namespace d2m {

/// Writes the documents of Home Assistant's MQTT discovery: one for each device, with its entities.
class Discovery {
public:
    Discovery(const Config& config, std::string version);

    /// For a display, a group, a schedule or "bridge".
    [[nodiscard]] std::string id_of(std::string_view name) const;
    [[nodiscard]] std::string topic_of(std::string_view name) const;
    /// The name behind a discovery topic, if the topic is this gateway's.
    [[nodiscard]] std::optional<std::string> name_in(std::string_view topic) const;
    /// Matches every device's topic, also those of others.
    [[nodiscard]] std::string topic_filter() const { return topic_start_ + "+/config"; }

    [[nodiscard]] std::string describe_bridge() const;
    [[nodiscard]] std::string describe(const Member& member,
                                       const std::vector<std::string>& presets) const;
    [[nodiscard]] std::string describe(const Group& group,
                                       const std::vector<std::string>& presets) const;
    [[nodiscard]] std::string describe(const ScheduleConfig& schedule) const;

private:
    class Document;

    const std::string& common_members_of(const Attribute& attribute) const;

    std::string gateway_id_;
    std::string base_topic_;
    std::string topic_start_;
    std::string version_;
    mutable std::unordered_map<const Attribute*, std::string> common_members_;
};

}  // namespace d2m
