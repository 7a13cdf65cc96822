#include "gateway/schedule/reason.hpp"

namespace d2m {
namespace {

/// " at 09:14 by reception"
std::string when_and_who(const ScreenWatch::Cause& cause, const TimeZone& zone) {
    const std::string time = zone.format(cause.time).substr(11, 5);
    if (!cause.command) {
        return fmt::format(" at {}, and not by the gateway", time);
    }
    return fmt::format(" at {} by {}", time,
                       cause.command->by().empty() ? "a command" : cause.command->by());
}

}  // namespace

std::string reason_for(const Assessment& assessment, const Plan& plan, const Display& display,
                       const ScreenWatch::Cause* cause, const TimeZone& zone) {
    using enum ScreenStatus;
    // What a schedule did earlier was right at the time.
    const bool is_explained =
        cause != nullptr && !(cause->command && cause->command->is_scheduled());
    const auto sentence = [&](std::string_view should, std::string_view was, std::string_view is) {
        return is_explained
                   ? fmt::format("It should {}, but {}{}.", should, was, when_and_who(*cause, zone))
                   : fmt::format("It should {}, but {}.", should, is);
    };
    switch (assessment.status) {
        case offline:
            if (!display.offline_reason().empty()) {
                return display.offline_reason();
            }
            return display.suspected_reason().empty() ? "The display does not answer."
                                                      : display.suspected_reason();
        case left_on:
            return sentence("be off", "it was switched on", "it is on");
        case dark:
            return assessment.culprit == display.settings().model->power
                       ? sentence("be on", "it was switched off", "it is off")
                       : sentence("be on", "its picture was blanked", "its picture is blanked");
        case wrong_source: {
            const std::string input = to_text(display.readings()
                                                  .value(*assessment.culprit)
                                                  .value_or("an input that has no name here"));
            return sentence("show " + to_text(goal_for(plan, assessment.culprit)->wanted.value),
                            "it was switched to " + input, "it shows " + input);
        }
        case no_signal:
            return "Its input has no signal; check the player and its cable.";
        default:
            return "";
    }
}

}  // namespace d2m
