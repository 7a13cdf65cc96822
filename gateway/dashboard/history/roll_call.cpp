#include "gateway/dashboard/history/roll_call.hpp"

#include "gateway/dashboard/fleet/freshness.hpp"

namespace d2m::dashboard {
namespace {

/// A display that a start has not mentioned was gone by then. Any other went in a reload whose
/// event had no room for its name.
WallTime time_of_removal(const RollCall::Parts& parts, const Transition& last, WallTime now) {
    const auto row = parts.database->query(
        R"(
        SELECT min(at), max(at) FROM events JOIN details ON details.id = detail
        WHERE display = ? AND at >= ? AND json_extract(json, '$.type') = ?)",
        {-parts.copy->id(), last.time, last.standing.is_known ? "configuration" : "started"});
    return row->next() && !row->is_null(0) ? row->time(last.standing.is_known ? 1 : 0) : now;
}

/// What the topics say of a display, if the timeline should say that too.
std::optional<Standing> correction_for(const RollCall::Parts& parts, const std::string& key,
                                       const Standing& recorded) {
    const SeenGateway& gateway = *parts.gateway;
    if (gateway.has_heard_info && gateway.info->has_list && !gateway.info->lists(key)) {
        return recorded.is_removed ? std::nullopt : std::optional{Standing{.is_removed = true}};
    }
    const Placed placed{parts.fleet, &gateway,
                        recorded.is_known ? nullptr : gateway.find_display(key)};
    if (placed.display == nullptr || !freshness_of_screen(placed).is_live()) {
        return std::nullopt;
    }
    const bool has_power = freshness_of_display(placed).is_live();
    return Standing{}.with_status(placed.display->screen,
                                  has_power ? placed.display->values.power : std::nullopt);
}

}  // namespace

void RollCall::hold(const Parts& parts, WallTime now) {
    Timeline& timeline = parts.copy->timeline();
    now = std::max(now, parts.copy->last_at());
    // The fleet forgets a gateway only when its topics are cleared.
    if (parts.gateway == nullptr || parts.gateway->is_cleared()) {
        for (auto& [key, display] : timeline.displays()) {
            if (info_) {
                timeline.observe(display, {.is_removed = true}, now);
            }
        }
        info_.reset();
        return;
    }
    copy_descriptions(parts);
    const std::set<RowId> differed = std::exchange(differing_, {});
    for (auto& [key, display] : timeline.displays()) {
        const auto correction =
            parts.is_settled ? correction_for(parts, key, display.last.standing) : std::nullopt;
        if (correction && differed.contains(display.id)) {
            timeline.observe(
                display, *correction,
                correction->is_removed ? time_of_removal(parts, display.last, now) : now);
        } else if (correction) {
            differing_.insert(display.id);
        }
    }
}

void RollCall::copy_descriptions(const Parts& parts) {
    const SeenGateway& gateway = *parts.gateway;
    if (gateway.revision == revision_) {
        return;
    }
    if (gateway.info != info_ && gateway.info->has_list) {
        info_ = gateway.info;
        const std::string zone = info_->zone ? info_->zone->name() : "";
        parts.database->change("UPDATE gateways SET zone = ?1 WHERE id = ?2 AND zone != ?1",
                               {zone, parts.copy->id()});
    }
    for (const SeenDisplay& seen : gateway.displays.items()) {
        Timeline::Display* display = seen.info && seen.revision > revision_
                                         ? parts.copy->timeline().find(seen.key)
                                         : nullptr;
        if (display == nullptr || display->info == seen.info) {
            continue;
        }
        display->info = seen.info;
        const auto& watts = seen.info->watts;
        parts.database->change(
            R"(
            UPDATE displays SET (name, area, watts_on, watts_standby) = (?1, ?2, ?3, ?4)
            WHERE id = ?5 AND (name, area, watts_on, watts_standby) IS NOT (?1, ?2, ?3, ?4))",
            {seen.info->name, seen.info->area, watts ? SqlValue{watts->on} : nullptr,
             watts ? SqlValue{watts->standby} : nullptr, display->id});
    }
    revision_ = gateway.revision;
}

}  // namespace d2m::dashboard
