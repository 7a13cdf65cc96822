#include "gateway/dashboard/history/activity.hpp"

#include <fmt/format.h>

#include "gateway/dashboard/fleet/folding.hpp"
#include "gateway/dashboard/history/holes.hpp"
#include "support/text.hpp"

// The events are stored by gateway, and have no index by time alone, which would make the file half
// as large again. So this merges the gateways' lists.
namespace d2m::dashboard {
namespace {

constexpr int most_work = 100'000;
constexpr int work_of_new_detail = 25;

std::optional<EventPlace> parse_cursor(std::string_view text) {
    std::vector<std::int64_t> numbers;
    for (const std::string_view part : split(text, '-')) {
        const auto number = parse_number(part);
        if (!number || *number < 0 || *number > 1e15) {
            return std::nullopt;
        }
        numbers.push_back(static_cast<std::int64_t>(*number));
    }
    if (numbers.size() != 4) {
        return std::nullopt;
    }
    return EventPlace{WallTime{std::chrono::seconds{numbers[0]}}, numbers[1], numbers[2],
                      numbers[3]};
}

std::optional<ActivityQuery::Bound> parse_bound(std::string text) {
    if (text.empty()) {
        return std::monostate{};
    }
    if (const auto day = parse_day(text)) {
        return *day;
    }
    // The plus of an offset becomes a space, unless the sender has escaped it.
    if (const std::size_t space = text.rfind(' '); space > text.find(':') && space < text.size()) {
        text[space] = '+';
    }
    return TimeZone{}.parse(text);
}

}  // namespace

std::string EventPlace::to_cursor() const {
    return fmt::format("{}-{}-{}-{}", at.time_since_epoch().count(), gateway, era, seq);
}

std::expected<ActivityQuery, Denied> ActivityQuery::parse(
    const std::function<std::string(const char*)>& parameter) {
    ActivityQuery query{.gateway = parameter("gateway"),
                        .display = parameter("display"),
                        .attribute = parameter("attribute"),
                        .cause = parameter("cause"),
                        .by = folded(trim(parameter("by"))),
                        .wants_only_problems = parameter("problem") == "true"};
    if (const std::string types = parameter("type"); !types.empty()) {
        query.types =
            names_of(split(types, ','), [](std::string_view type) { return std::string{type}; });
    }
    for (const auto& [name, bound] : {std::pair{"from", &query.from}, std::pair{"to", &query.to}}) {
        const auto parsed = parse_bound(parameter(name));
        if (!parsed) {
            return std::unexpected(
                Denied{400, fmt::format("{} must be a date such as 2027-03-01, or a time such as "
                                        "2027-03-01T08:00:00Z.",
                                        name)});
        }
        *bound = *parsed;
    }
    if (query.from.index() == query.to.index() && query.from > query.to) {
        return std::unexpected(Denied{400, "from is after to. Give the earlier one first."});
    }
    query.before = parse_cursor(parameter("next"));
    if (!query.before && !parameter("next").empty()) {
        return std::unexpected(Denied{400, "next must be what the last answer had as its next."});
    }
    return query;
}

bool ActivityQuery::wants(const Document& detail) const {
    return (types.empty() || std::ranges::count(types, text_in(detail, "type")) > 0) &&
           (attribute.empty() || text_in(detail, "attribute") == attribute) &&
           (cause.empty() || text_in(detail, "cause") == cause) &&
           (by.empty() || folded(text_in(detail, "by")).contains(by)) &&
           (!wants_only_problems || member_of(detail, "problem") == true);
}

Activity::Activity(const Reading& reading, ActivityQuery query)
    : reading_(reading),
      query_(std::move(query)),
      gateways_(recorded_gateways(reading, query_.gateway)) {
    for (const RecordedGateway& gateway : gateways_) {
        if (query_.display.empty()) {
            add_source(gateway, 0);
        } else if (const auto display = reading.database->first(
                       "SELECT id FROM displays WHERE gateway = ? AND key = ?",
                       {gateway.id, query_.display})) {
            add_source(gateway, *display);
        }
    }
}

void Activity::add_source(const RecordedGateway& gateway, RowId display) {
    using Day = std::chrono::local_days;
    Source source{&gateway, display, reading_.kept_from, WallTime::max()};
    if (const auto* day = std::get_if<Day>(&query_.from)) {
        source.from = std::max(source.from, gateway.midnight(*reading_.database, *day));
    } else if (const auto* time = std::get_if<WallTime>(&query_.from)) {
        source.from = std::max(source.from, *time);
    }
    if (const auto* day = std::get_if<Day>(&query_.to)) {
        source.until = gateway.midnight(*reading_.database, *day + std::chrono::days{1});
    } else if (const auto* time = std::get_if<WallTime>(&query_.to)) {
        source.until = *time + 1s;
    }
    source.before = {source.until, gateway.id};
    if (const auto& cursor = query_.before) {
        const EventPlace own{cursor->at + (gateway.id < cursor->gateway ? 1s : 0s), gateway.id};
        source.before = std::min(source.before, gateway.id == cursor->gateway ? *cursor : own);
    }
    sources_.push_back(std::move(source));
    line_up(sources_.size() - 1);
}

void Activity::line_up(std::size_t source) {
    constexpr std::int64_t largest_portion = 128;
    auto& [gateway, display, from, until, before, portion, rows] = sources_[source];
    if (rows.empty()) {
        const char* sql = display == 0 ? R"(
            SELECT at, era, seq, display, detail, shift FROM events
            WHERE gateway = ? AND at >= ? AND (at, era, seq) < (?, ?, ?)
            ORDER BY at DESC, era DESC, seq DESC LIMIT ?)"
                                       : R"(
            SELECT at, era, seq, display, detail, shift FROM events
            WHERE display = ? AND at >= ? AND (at, era, seq) < (?, ?, ?)
            ORDER BY at DESC, era DESC, seq DESC LIMIT ?)";
        for (const auto row =
                 reading_.database->query(sql, {display == 0 ? gateway->id : display, from,
                                                before.at, before.era, before.seq, portion});
             row->next();) {
            before = {row->time(0), gateway->id, row->number(1), row->number(2)};
            rows.push_back(
                {before, row->number(3), row->number(4), std::chrono::seconds{row->number(5)}});
        }
        std::ranges::reverse(rows);
        portion = std::min(4 * portion, largest_portion);
    }
    if (!rows.empty()) {
        line_.emplace(rows.back().place, source);
    }
}

std::vector<Activity::Entry> Activity::next(std::size_t most) {
    constexpr std::size_t most_details = 5000;
    std::vector<Entry> entries;
    for (int work = 0; work < most_work && entries.size() < most && !line_.empty(); ++work) {
        const std::size_t source = line_.top().second;
        const Row row = sources_[source].rows.back();
        line_.pop();
        sources_[source].rows.pop_back();
        line_up(source);
        place_ = row.place;
        if (details_.size() > most_details) {
            details_.clear();
        }
        const auto [detail, is_new] = details_.try_emplace(row.detail);
        if (is_new) {
            work += work_of_new_detail;
            const auto stored = reading_.database->query(
                "SELECT json, utc_offset FROM details WHERE id = ?", {row.detail});
            Document members = stored->next() ? parse_document(stored->text(0)) : Document();
            if (members.is_object() && query_.wants(members)) {
                detail->second = {std::move(members), std::chrono::seconds{stored->number(1)}};
            }
        }
        if (detail->second.members.is_object()) {
            entries.push_back(entry_for(row, detail->second, *sources_[source].gateway));
        }
    }
    return entries;
}

Activity::Entry Activity::entry_for(const Row& row, const Detail& detail,
                                    const RecordedGateway& gateway) const {
    Database& database = *reading_.database;
    Entry entry{detail.members};
    entry.event["gateway"] = gateway.key;
    entry.event["seq"] = row.place.seq;
    entry.event["time"] = TimeZone::fixed(detail.utc_offset).format(row.place.at + row.shift);
    if (const auto era = database.query("SELECT journal FROM eras WHERE gateway = ? AND era = ?",
                                        {gateway.id, row.place.era});
        era->next()) {
        entry.event.emplace("journal", era->text(0));
    }
    if (const auto display =
            database.query("SELECT key, name FROM displays WHERE id = ?", {row.display});
        display->next()) {
        entry.event["display"] = display->text(0);
        entry.name = display->text(1);
    }
    return entry;
}

std::optional<EventPlace> Activity::place() const {
    return line_.empty() ? std::nullopt : place_;
}

Document Activity::gaps() const {
    constexpr std::size_t most_gaps = 20;
    Document gaps = Document::array();
    const WallTime reached = place().value_or(EventPlace{}).at;
    const WallTime began = query_.before ? query_.before->at : WallTime::max();
    for (const Source& source : sources_) {
        const RecordedGateway& gateway = *source.gateway;
        for (const Hole& hole :
             Holes{*reading_.database, gateway.id}.ending_from(std::max(source.from, reached))) {
            const WallTime since = hole.start_before(hole.until);
            if (hole.state != Hole::State::harmless && hole.earliest > WallTime{} &&
                since < std::min(began, source.until) && gaps.size() < most_gaps) {
                gaps.push_back({{"gateway", gateway.key},
                                {"since", TimeZone{}.format(since)},
                                {"until", TimeZone{}.format(std::min(hole.until, gateway.now))},
                                {"is_lost", hole.state == Hole::State::lost}});
            }
        }
    }
    return gaps;
}

}  // namespace d2m::dashboard
