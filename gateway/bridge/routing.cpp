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

CheckedCommand check_for(const Directory& directory, std::expected<RawCommand, Verdict> raw,
                         const DisplaySettings& settings, const Group* group) {
    if (raw) {
        raw = with_preset(std::move(*raw), settings, directory.config().presets);
    }
    if (!raw) {
        return {.rejections = {raw.error()}};
    }
    if (group != nullptr && group->places.contains(settings.key)) {
        raw = with_layout(std::move(*raw), settings, group->places.at(settings.key));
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
    std::map<std::pair<const Model*, std::vector<bool>>, Checked> by_kind;
    std::size_t bytes = 0;
    return for_each_addressee(
        directory, name, [&](Routed& routed, const Member& member, const Group* group) {
            const DisplaySettings& settings = member.settings();
            if (by_kind.size() > most_kinds) {
                by_kind.clear();
            }
            const auto [kind, is_new] =
                by_kind.try_emplace({settings.model.get(), settings.offered});
            Checked& checked = kind->second;
            if (is_new || (group != nullptr && group->places.contains(settings.key))) {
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
