#include "gateway/bridge/routing.hpp"

namespace d2m {
namespace {

using Verdicts = std::shared_ptr<const std::vector<Verdict>>;

/// A command as held against one kind of display.
struct Checked {
    Command command;
    Verdicts rejections;
    Verdicts first_rejection;
    std::size_t bytes = 0;  ///< Roughly what the rejections take while they wait for the broker.
};

/// A long command with many mistakes, sent to a large group, would fill the queue of results. Past
/// this many bytes, each further display gets only the first of its rejections.
constexpr std::size_t room_for_rejections = std::size_t{3} * 1024 * 1024;

Verdicts share(std::vector<Verdict> verdicts) {
    return std::make_shared<std::vector<Verdict>>(std::move(verdicts));
}

Checked summarise(CheckedCommand checked) {
    Checked summary{std::move(checked.command)};
    for (const Verdict& verdict : checked.rejections) {
        summary.bytes += 128 + verdict.attribute.value_or("").size() +
                         (verdict.value ? to_text(*verdict.value).size() : 0);
    }
    if (!checked.rejections.empty()) {
        summary.first_rejection = share({checked.rejections.front()});
        summary.rejections = share(std::move(checked.rejections));
    }
    return summary;
}

/// Null unless the command comes by way of a group, and the display is in a wall.
const WallPlace* place_of(const Directory& directory, const std::string& key, const Group* group) {
    if (group == nullptr) {
        return nullptr;
    }
    const auto& places = group->places.contains(key) ? group->places : directory.config().places;
    const auto found = places.find(key);
    return found != places.end() ? &found->second : nullptr;
}

CheckedCommand check_for(const Directory& directory, std::expected<RawCommand, Verdict> raw,
                         const DisplaySettings& settings, const Group* group) {
    // A model of the user's own may have an attribute of that name.
    if (raw && settings.model->find("by")) {
        raw->id = CommandId{std::string{raw->id.text()}};
    } else if (raw) {
        raw = without_sender(std::move(*raw));
    }
    if (raw) {
        raw = with_preset(std::move(*raw), settings, directory.config().presets);
    }
    if (!raw) {
        return {.rejections = {raw.error()}};
    }
    if (const WallPlace* place = place_of(directory, settings.key, group);
        place != nullptr &&
        (group->places.contains(settings.key) || falls_into_place(*raw, settings, *place))) {
        raw = with_layout(std::move(*raw), settings, *place);
    }
    return check_command(*raw, settings, group != nullptr);
}

template <typename Route>
std::optional<Routed> for_each_addressee(const Directory& directory, std::string_view name,
                                         Route route) {
    Routed routed;
    if (const Member* member = directory.find_member(name)) {
        route(routed, *member, nullptr);
    } else if (const Group* group = directory.find_group(name);
               group != nullptr && !group->members.empty()) {
        for (const Member* each : group->members) {
            route(routed, *each, group);
        }
    } else {
        return std::nullopt;
    }
    return routed;
}

}  // namespace

std::optional<Routed> route_set(const Directory& directory, std::string_view name,
                                const std::expected<RawCommand, Verdict>& raw,
                                std::uint64_t serial) {
    // A site has few kinds of display, but the cache is bounded in case each is its own kind.
    constexpr std::size_t most_kinds = 16;
    std::map<std::tuple<const Model*, std::vector<bool>, bool>, Checked> by_kind;
    std::size_t bytes = 0;
    return for_each_addressee(
        directory, name, [&](Routed& routed, const Member& member, const Group* group) {
            const DisplaySettings& settings = member.settings();
            if (by_kind.size() > most_kinds) {
                by_kind.clear();
            }
            // Each member of a wall may get other values, so those are never taken from the cache.
            const bool is_in_wall = place_of(directory, settings.key, group) != nullptr;
            const auto [kind, is_new] =
                by_kind.try_emplace({settings.model.get(), settings.offered, is_in_wall});
            Checked& checked = kind->second;
            if (is_new || is_in_wall) {
                checked = summarise(check_for(directory, raw, settings, group));
            }
            if (checked.rejections) {
                bytes += checked.bytes;
                routed.rejections.emplace_back(&member, bytes <= room_for_rejections
                                                            ? checked.rejections
                                                            : checked.first_rejection);
            }
            if (!checked.command.assignments.empty()) {
                checked.command.broadcast = group != nullptr && group->may_broadcast ? serial : 0;
                routed.orders.emplace_back(&member, checked.command);
            }
        });
}

std::optional<Routed> route_get(const Directory& directory, std::string_view name,
                                std::string_view payload) {
    return for_each_addressee(
        directory, name, [&](Routed& routed, const Member& member, const Group* /*group*/) {
            if (const auto refresh = check_refresh(payload, member.settings())) {
                routed.orders.emplace_back(&member, *refresh);
            } else {
                routed.rejections.emplace_back(&member, share({refresh.error()}));
            }
        });
}

}  // namespace d2m
