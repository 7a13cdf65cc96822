#pragma once

#include <deque>
#include <functional>
#include <queue>

#include "gateway/dashboard/fleet/document.hpp"
#include "gateway/dashboard/history/recorded_gateway.hpp"

namespace d2m::dashboard {

/// Where an event stands among those of all gateways.
struct EventPlace {
    WallTime at;
    RowId gateway = 0;
    std::int64_t era = 0;
    std::int64_t seq = 0;

    auto operator<=>(const EventPlace&) const = default;
    [[nodiscard]] std::string to_cursor() const;
};

struct ActivityQuery {
    /// A day in each gateway's own zone, or a moment.
    using Bound = std::variant<std::monostate, std::chrono::local_days, WallTime>;

    /// `parameter` returns the empty text for one that is absent.
    static std::expected<ActivityQuery, Denied> parse(
        const std::function<std::string(const char*)>& parameter);
    [[nodiscard]] bool wants(const Document& detail) const;

    std::string gateway;
    std::string display;
    std::vector<std::string> types;
    std::string attribute;
    std::string cause;
    std::string by;  ///< Folded.
    bool wants_only_problems = false;
    Bound from;
    Bound to;
    std::optional<EventPlace> before;
};

/// Goes through the events that a query wants, from the newest.
class Activity {
public:
    struct Entry {
        Document event;    ///< As it was published, with its `gateway`.
        std::string name;  ///< Of its display.
    };

    /// The reading's database must outlive it.
    Activity(const Reading& reading, ActivityQuery query);

    /// Up to `most` events. A rare kind may give fewer or none before the end, since each call does
    /// only so much work.
    std::vector<Entry> next(std::size_t most);
    /// Nothing at the end.
    [[nodiscard]] std::optional<EventPlace> place() const;
    /// Where events are missing, within the time that the calls of `next` have gone through.
    [[nodiscard]] Document gaps() const;

private:
    struct Row {
        EventPlace place;
        RowId display = 0;
        RowId detail = 0;
        std::chrono::seconds shift{};
    };
    /// The events of one gateway, or of one display.
    struct Source {
        const RecordedGateway* gateway = nullptr;
        RowId display = 0;
        WallTime from;
        WallTime until;
        EventPlace before;
        std::int64_t portion = 1;
        std::vector<Row> rows;  ///< The next is the last.
    };
    struct Detail {
        Document members;  ///< Null if the query does not want it.
        std::chrono::seconds utc_offset{};
    };

    void add_source(const RecordedGateway& gateway, RowId display);
    void line_up(std::size_t source);
    [[nodiscard]] Entry entry_for(const Row& row, const Detail& detail,
                                  const RecordedGateway& gateway) const;

    Reading reading_;
    ActivityQuery query_;
    std::vector<RecordedGateway> gateways_;
    std::vector<Source> sources_;
    std::priority_queue<std::pair<EventPlace, std::size_t>> line_;
    std::unordered_map<RowId, Detail> details_;
    std::optional<EventPlace> place_;
};

}  // namespace d2m::dashboard
