#include "gateway/dashboard/history/standing.hpp"

// The bits, from the lowest: known, planned, blanked, removed, two for the screen, two for the
// power, and observed. The count of outages comes above them.
namespace d2m::dashboard {

Standing Standing::from_number(std::int64_t number) {
    const auto bits = static_cast<std::uint64_t>(number);
    return {.is_known = (bits & 1U) != 0,
            .is_planned = (bits & 2U) != 0,
            .is_blanked = (bits & 4U) != 0,
            .is_removed = (bits & 8U) != 0,
            .screen = static_cast<Screen>((bits >> 4U) & 3U),
            .power = static_cast<Power>((bits >> 6U) & 3U)};
}

std::int64_t Standing::to_number() const {
    return (is_known ? 1 : 0) + (is_planned ? 2 : 0) + (is_blanked ? 4 : 0) + (is_removed ? 8 : 0) +
           (16 * std::to_underlying(screen)) + (64 * std::to_underlying(power));
}

Transition Transition::from_row(WallTime time, std::int64_t number) {
    return {time, Standing::from_number(number), (number / 256) % 2 == 1, number / 512};
}

std::int64_t Transition::to_number() const {
    return standing.to_number() + (is_observed ? 256 : 0) + (512 * outages);
}

Standing Standing::with_status(const ScreenReport& report, std::optional<bool> is_on) const {
    const std::string& status = report.status;
    Standing next = is_removed ? Standing{} : *this;
    next.is_known = true;
    next.is_planned = report.is_planned;
    next.screen = status == "showing" ? Screen::showing : Screen::other;
    if (report.is_problem) {
        next.screen = status == "left_on" ? Screen::left_on : Screen::problem;
    }
    if (status == "offline" || (status == "changing" && !is_on && !is_known)) {
        next.power = Power::unknown;
    } else if (is_on) {
        next.power = *is_on ? Power::on : Power::off;
    } else if (status == "resting" || status == "dark") {
        next.power = is_blanked && power == Power::on ? Power::on : Power::off;
    } else if (next.screen != Screen::other) {
        next.power = Power::on;
    }
    return next;
}

Standing Standing::with_change(const Document& detail) const {
    const std::string attribute = text_in(detail, "attribute");
    const auto is_on = switch_in(detail, "to");
    Standing next = *this;
    if (is_on && attribute == "power") {
        next.power = *is_on ? Power::on : Power::off;
    } else if (is_on && (attribute == "backlight" || attribute == "screen_mute")) {
        next.is_blanked = *is_on == (attribute == "screen_mute");
    }
    return next;
}

}  // namespace d2m::dashboard
