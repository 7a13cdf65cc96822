#include "gateway/config/change_set.hpp"

#include <algorithm>
#include <set>
#include <unordered_map>

namespace d2m {
namespace {

enum class Likeness : std::uint8_t { same, updated, replaced };

template <typename Item, typename Name, typename Compare>
Changes<Item> match(const std::vector<Item>& before, const std::vector<Item>& after, Name name_of,
                    Compare compare) {
    std::unordered_map<std::string_view, Item> unmatched;
    for (const Item& item : before) {
        unmatched.emplace(std::invoke(name_of, item), item);
    }
    Changes<Item> changes;
    for (const Item& item : after) {
        const auto old = unmatched.find(std::invoke(name_of, item));
        const Likeness likeness =
            old != unmatched.end() ? compare(old->second, item) : Likeness::replaced;
        if (likeness == Likeness::replaced) {
            changes.added.push_back(item);
            continue;
        }
        if (likeness == Likeness::updated) {
            changes.updated.push_back({old->second, item});
        }
        unmatched.erase(old);
    }
    std::ranges::copy_if(before, std::back_inserter(changes.removed), [&](const Item& item) {
        return unmatched.contains(std::invoke(name_of, item));
    });
    return changes;
}

template <typename Element>
std::vector<const Element*> pointers_to(const std::vector<Element>& elements,
                                        std::vector<const Element*> first = {}) {
    for (const Element& element : elements) {
        first.push_back(&element);
    }
    return first;
}

std::vector<PlacedDisplay> displays_of(const Config& config) {
    std::vector<PlacedDisplay> displays;
    for (const PortConfig& port : config.ports) {
        for (const DisplaySettings& display : port.bus.displays) {
            displays.push_back({&port, &display});
        }
    }
    return displays;
}

/// A port stays if a connection that was made for it before will still do.
Likeness compare_ports(const PortConfig* before, const PortConfig* after) {
    const BusSettings& one = before->bus;
    const BusSettings& other = after->bus;
    const bool logs_in_alike = one.possible_login() == other.possible_login();
    const auto limit_of = [](const PortConfig* port) {
        const auto* tcp = std::get_if<TcpAddress>(&port->address);
        return tcp != nullptr ? tcp->limit : std::nullopt;
    };
    const bool connects_alike =
        one.port == other.port && limit_of(before) == limit_of(after) && one.line == other.line &&
        logs_in_alike && can_share_line(*one.displays.front().model, *other.displays.front().model);
    return connects_alike ? Likeness::same : Likeness::replaced;
}

auto options_of(const DisplaySettings* display) {
    return std::tie(display->name, display->area, display->timing, display->offered, display->wake,
                    display->watts);
}

Likeness compare_displays(const PlacedDisplay& before, const PlacedDisplay& after) {
    const auto device = [](const DisplaySettings* each) {
        return std::tie(each->model->name, each->model->fingerprint, each->address, each->access);
    };
    if (device(before.settings) != device(after.settings) ||
        compare_ports(before.port, after.port) != Likeness::same) {
        return Likeness::replaced;
    }
    return options_of(before.settings) == options_of(after.settings) ? Likeness::same
                                                                     : Likeness::updated;
}

/// What is both removed and added under one name has been changed.
template <typename Item, typename Name, typename Differs>
void add_edits(Edits& edits, const std::string& table, const Changes<Item>& changes, Name name_of,
               Differs differs) {
    std::set<std::string> removed;
    for (const Item& item : changes.removed) {
        removed.insert(table + std::invoke(name_of, item));
    }
    for (const Item& item : changes.added) {
        const std::string name = table + std::invoke(name_of, item);
        (removed.erase(name) > 0 ? edits.changed : edits.added).push_back(name);
    }
    for (const auto& [before, after] : changes.updated) {
        if (differs(before, after)) {
            edits.changed.push_back(table + std::invoke(name_of, after));
        }
    }
    edits.removed.insert(edits.removed.end(), removed.begin(), removed.end());
}

}  // namespace

Edits edits_in(const ChangeSet& changes) {
    const Config& before = *changes.before;
    const Config& after = *changes.after;
    Edits edits;
    add_edits(
        edits, "displays.", changes.displays,
        [](const PlacedDisplay& display) { return display.settings->key; },
        [](const PlacedDisplay& /*one*/, const PlacedDisplay& /*other*/) { return true; });
    add_edits(edits, "groups.", changes.groups, &GroupConfig::key,
              [](const GroupConfig* one, const GroupConfig* other) {
                  return one->key != "all" && *one != *other;
              });
    add_edits(edits, "presets.",
              match(pointers_to(before.presets), pointers_to(after.presets), &Preset::name,
                    [](const Preset* one, const Preset* other) {
                        return *one == *other ? Likeness::same : Likeness::replaced;
                    }),
              &Preset::name, std::not_equal_to{});
    add_edits(edits, "schedules.", changes.schedules, &ScheduleConfig::key,
              [](const ScheduleConfig* one, const ScheduleConfig* other) {
                  return std::tie(one->names, one->calendar, one->enforced) !=
                         std::tie(other->names, other->calendar, other->enforced);
              });
    for (const auto& [table, has_changed] :
         {std::pair{"gateway", before.gateway_id != after.gateway_id ||
                                   before.zone.name() != after.zone.name()},
          {"mqtt", before.mqtt != after.mqtt},
          {"home_assistant", before.home_assistant != after.home_assistant}}) {
        if (has_changed) {
            edits.changed.emplace_back(table);
        }
    }
    return edits;
}

ChangeSet diff(std::shared_ptr<const Config> before, Config after) {
    const bool is_first = before == nullptr;
    ChangeSet changes{is_first ? std::make_shared<Config>() : std::move(before),
                      std::make_shared<Config>(std::move(after))};
    const Config& old = *changes.before;
    const Config& next = *changes.after;
    changes.ports = match(
        pointers_to(old.ports), pointers_to(next.ports),
        [](const PortConfig* port) -> std::string_view { return port->bus.port; }, compare_ports);
    changes.displays = match(
        displays_of(old), displays_of(next),
        [](const PlacedDisplay& display) -> std::string_view { return display.settings->key; },
        [&](const PlacedDisplay& one, const PlacedDisplay& other) {
            const Likeness likeness = compare_displays(one, other);
            if (likeness == Likeness::same &&
                one.settings->is_scheduled != other.settings->is_scheduled) {
                changes.rescheduled.push_back(other);
            }
            return likeness;
        });

    std::set<std::string_view> changed_displays;
    for (const PlacedDisplay& display : changes.displays.present()) {
        changed_displays.insert(display.settings->key);
    }
    const auto compare_groups = [&](const GroupConfig* one, const GroupConfig* other) {
        const auto has_changed = [&](const std::string& key) {
            return changed_displays.contains(key);
        };
        return is_first || *one != *other || std::ranges::any_of(other->displays, has_changed)
                   ? Likeness::updated
                   : Likeness::same;
    };
    changes.groups =
        match(pointers_to(old.groups, {&old.all}), pointers_to(next.groups, {&next.all}),
              &GroupConfig::key, compare_groups);

    const bool has_same_basis = old.presets == next.presets && old.zone.name() == next.zone.name();
    const auto compare_schedules = [&](const ScheduleConfig* one, const ScheduleConfig* other) {
        return has_same_basis && *one == *other ? Likeness::same : Likeness::updated;
    };
    changes.schedules = match(pointers_to(old.schedules), pointers_to(next.schedules),
                              &ScheduleConfig::key, compare_schedules);
    return changes;
}

}  // namespace d2m
