#include "gateway/bridge/routing.hpp"

namespace d2m {
namespace {

template <typename Route>
std::optional<Routed> for_each_addressee(const Directory& directory, std::string_view name,
                                         Route route) {
    Routed routed;
    if (const auto member = directory.find_member(name)) {
        route(routed, *member, nullptr);
    } else if (const Group* group = directory.find_group(name);
               group != nullptr && !group->members.empty()) {
        for (const MemberId each : group->members) {
            route(routed, each, group);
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
    return for_each_addressee(
        directory, name, [&](Routed& routed, MemberId id, const Group* group) {
            const Member& member = directory.members()[id];
            CheckedCommand checked = raw ? check_command(*raw, member.settings(), group != nullptr)
                                         : CheckedCommand{.rejections = {raw.error()}};
            for (Verdict& verdict : checked.rejections) {
                routed.rejections.emplace_back(id, std::move(verdict));
            }
            if (group != nullptr && group->broadcast_ports.contains(member.port)) {
                checked.command.broadcast = serial;
            }
            if (!checked.command.assignments.empty()) {
                routed.dispatches.push_back({member.port, member.id, std::move(checked.command)});
            }
        });
}

std::optional<Routed> route_get(const Directory& directory, std::string_view name,
                                std::string_view payload) {
    return for_each_addressee(
        directory, name, [&](Routed& routed, MemberId id, const Group* /*group*/) {
            const Member& member = directory.members()[id];
            if (const auto refresh = check_refresh(payload, member.settings())) {
                routed.dispatches.push_back({member.port, member.id, *refresh});
            } else {
                routed.rejections.emplace_back(id, refresh.error());
            }
        });
}

}  // namespace d2m
