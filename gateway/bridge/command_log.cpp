#include "gateway/bridge/command_log.hpp"

#include "support/log.hpp"
#include "support/text.hpp"

namespace d2m {

void CommandLog::result(const std::string& key, const Verdict& verdict, TimePoint now) {
    const bool is_routine = verdict.status == Status::ok || verdict.status == Status::superseded;
    const log::Level level = is_routine ? log::Level::debug : log::Level::info;
    if (!log::enabled(level) || (!is_routine && !may_complain(now))) {
        return;
    }
    // The reason for a timeout is logged once, when the display goes offline.
    const bool is_explained = !verdict.error.empty() && verdict.status != Status::timeout;
    log::write(level,
               fmt::format("{}: {}: {}{}", key, quote(verdict.attribute.value_or("set")),
                           to_text(verdict.status), is_explained ? ": " + verdict.error : ""));
}

void CommandLog::warn(std::string_view text, TimePoint now) {
    if (may_complain(now)) {
        log::write(log::Level::warning, text);
    }
}

bool CommandLog::may_complain(TimePoint now) {
    constexpr int most_per_minute = 20;
    if (now >= minute_ends_) {
        minute_ends_ = now + 1min;
        complaints_ = 0;
    }
    if (++complaints_ == most_per_minute + 1) {
        log::warning(
            "too many failed or ignored commands; the rest of this minute's are not logged");
    }
    return complaints_ <= most_per_minute;
}

}  // namespace d2m
