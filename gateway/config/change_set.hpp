#pragma once

#include "gateway/config/config.hpp"

namespace d2m {

/// What has happened to the things of one kind, which go by their names. One that has become
/// something else under the same name is both removed and added.
template <typename Item>
struct Changes {
    struct Update {
        Item before;
        Item after;
    };
    std::vector<Item> removed;
    std::vector<Item> added;
    std::vector<Update> updated;

    /// Those that are added or updated, as they are now.
    [[nodiscard]] std::vector<Item> present() const {
        std::vector<Item> items = added;
        for (const Update& update : updated) {
            items.push_back(update.after);
        }
        return items;
    }
};

struct PlacedDisplay {
    const PortConfig* port = nullptr;
    const DisplaySettings* settings = nullptr;
};

/// The difference between two configurations. Its items point into them.
///
/// Example: a display with a new `poll_interval` is updated. One with a new port, address or model
/// may be another device, so it is removed and added.
struct ChangeSet {
    std::shared_ptr<const Config> before;
    std::shared_ptr<const Config> after;
    Changes<const PortConfig*> ports;  ///< A port is never updated.
    Changes<PlacedDisplay> displays;
    /// Those that have got their first schedule or lost their last, and are otherwise the same.
    /// Only their polling changes.
    std::vector<PlacedDisplay> rescheduled;
    Changes<const GroupConfig*> groups;        ///< A group is also updated when a member changes.
    Changes<const ScheduleConfig*> schedules;  ///< So is a schedule, with the presets or the zone.

    /// Whether the connection to the broker has to be made anew.
    [[nodiscard]] bool has_new_broker() const {
        return before->mqtt != after->mqtt || before->gateway_id != after->gateway_id;
    }
};

/// With no configuration `before`, everything is added.
ChangeSet diff(std::shared_ptr<const Config> before, Config after);

/// A change as its author sees it, by the file's tables, such as "displays.entrance".
struct Edits {
    std::vector<std::string> removed;
    std::vector<std::string> added;
    std::vector<std::string> changed;
};

Edits edits_in(const ChangeSet& changes);

}  // namespace d2m
