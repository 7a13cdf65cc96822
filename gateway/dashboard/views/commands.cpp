#include "gateway/dashboard/views/commands.hpp"

#include <fmt/format.h>

namespace d2m::dashboard {
namespace {

Document describe_failure(const Item& item) {
    return {{"id", fmt::format("{}/{}", item.target.gateway, item.target.name)},
            {"name", item.name},
            {"attribute", item.attribute},
            {"value", item.value->is_structured() ? Document() : *item.value},
            {"error", item.error},
            {"is_knock_on", item.state == Item::State::held_back}};
}

/// The counts are of displays, not of their settings.
Document describe_command(const Command& command, std::size_t most_failures,
                          const WallClock& clock) {
    std::size_t targets = 0;
    std::size_t open = 0;
    std::size_t failed = 0;
    std::size_t failures = 0;
    bool has_acted = false;
    std::string warning;
    Document listed = Document::array();
    for (auto first = command.items.begin(); first != command.items.end(); ++targets) {
        const auto end = std::find_if(first, command.items.end(), [&](const Item& item) {
            return item.target != first->target;
        });
        const std::span own{first, end};
        first = end;
        open += std::ranges::count(own, Item::State::open, &Item::state) > 0 ? 1U : 0U;
        failed += std::ranges::any_of(own, &Item::is_failure) ? 1U : 0U;
        // The real cause goes ahead of what it has held back.
        for (const Item::State state :
             {Item::State::failed, Item::State::in_doubt, Item::State::held_back}) {
            for (const Item& item : own) {
                if (item.state == state && ++failures <= most_failures) {
                    listed.push_back(describe_failure(item));
                }
            }
        }
        if (const auto done = std::ranges::find(own, Item::State::done, &Item::state);
            done != own.end()) {
            has_acted = true;
            warning = warning.empty() ? done->error : warning;
        }
    }
    return {{"serial", command.serial},
            {"id", command.id},
            {"title", command.title},
            {"name", targets == 1 ? command.items.front().name : ""},
            {"time", or_null(std::optional{clock.time_at(command.time)})},
            {"targets", targets},
            {"open", open},
            {"failed", failed},
            {"has_acted", has_acted},
            {"was_cleared", command.was_cleared},
            {"is_stalled", command.is_stalled},
            {"warning", warning},
            {"failure_count", failures},
            {"failures", std::move(listed)}};
}

}  // namespace

Document describe_commands(const Tracker& tracker, const Caller& caller, std::size_t most_failures,
                           const WallClock& clock) {
    Document list = Document::array();
    for (const Command& command : tracker.commands() | std::views::values | std::views::reverse) {
        if (command.is_seen_by(caller)) {
            list.push_back(describe_command(command, most_failures, clock));
        }
    }
    return list;
}

}  // namespace d2m::dashboard
