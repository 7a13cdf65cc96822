#include "gateway/dashboard/history/event.hpp"

#include "support/text.hpp"

namespace d2m::dashboard {

std::optional<JournalEvent> read_event(Document document) {
    constexpr WallTime latest = std::chrono::sys_days{std::chrono::year{2200} / 1 / 1};
    const auto seq = count_in(document, "seq");
    const auto time = time_in(document, "time");
    JournalEvent event{.journal = text_in(document, "journal", longest_journal_id)};
    if (seq < 1 || !time || *time > latest || event.journal.empty() ||
        !is_topic_name(text_in(document, "type"))) {
        return std::nullopt;
    }
    event.seq = seq.value_or(0);
    event.time = *time;
    event.utc_offset = utc_offset_in(document, "time").value_or(0s);
    if (std::string display = text_in(document, "display"); is_topic_name(display)) {
        event.display = std::move(display);
        document.erase("display");
    }
    for (const char* member : {"gateway", "journal", "seq", "time"}) {
        document.erase(member);
    }
    event.detail = std::move(document);
    return event;
}

std::optional<Replay> read_replay(Document document) {
    Replay replay{.journal = text_in(document, "journal", longest_journal_id),
                  .has_more = member_of(document, "more") == true,
                  .has_failed = !text_in(document, "error").empty(),
                  .after = count_in(document, "events_after"),
                  .dropped_until = count_in(document, "dropped_until").value_or(0)};
    if (replay.journal.empty() || !member_of(document, "events").is_array()) {
        return std::nullopt;
    }
    for (Document& each : document["events"]) {
        if (auto event = read_event(std::move(each))) {
            replay.events.push_back(std::move(*event));
        }
    }
    std::ranges::stable_sort(replay.events, {}, &JournalEvent::seq);
    return replay;
}

}  // namespace d2m::dashboard
