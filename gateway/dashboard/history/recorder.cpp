#include "gateway/dashboard/history/recorder.hpp"

#include "gateway/dashboard/history/temperatures.hpp"
#include "support/text.hpp"

namespace d2m::dashboard {
namespace {

constexpr std::size_t most_followers = 40'000;
/// Their answers must fit into the broker's queue for the dashboard.
constexpr std::ptrdiff_t most_open_requests = 64;

}  // namespace

Recorder::Recorder(const std::filesystem::path& file, const WallClock& now)
    : database_(open_to_record(file)),
      started_(now.at),
      routine_at_(now.at + 2s),
      last_routine_(now.at),
      delete_at_(now.at + 10s) {}

Follower* Recorder::follower_of(const std::string& gateway) {
    if (const auto found = followers_.find(gateway); found != followers_.end()) {
        return &found->second;
    }
    if (followers_.size() >= most_followers || !is_topic_name(gateway)) {
        return nullptr;
    }
    database_.change("INSERT OR IGNORE INTO gateways (key) VALUES (?)", {gateway});
    const RowId id =
        database_.first("SELECT id FROM gateways WHERE key = ?", {gateway}).value_or(0);
    return &followers_.try_emplace(gateway, database_, details_, id).first->second;
}

std::vector<EventRequest> Recorder::take_turn(const Turn& turn, const WallClock& now) {
    database_.run("BEGIN");
    for (const JournalMessage& message : turn.messages) {
        take(message, now);
    }
    if (now.at >= look_at_ || turn.is_last) {
        look_at(*turn.fleet, now);
    }
    const bool is_routine = now.at >= routine_at_ || turn.is_last;
    if (is_routine) {
        note_temperatures(*turn.fleet, now);
        delete_old_temperatures(database_, turn.keep, now.time_at(now.at));
    }
    std::vector<EventRequest> requests = next_requests(*turn.fleet, now.at);
    for (auto& [gateway, follower] : followers_) {
        follower.save(is_routine, now);
    }
    delete_some(turn.keep, now);
    database_.run("COMMIT");
    return requests;
}

void Recorder::take(const JournalMessage& message, const WallClock& now) {
    const WallClock then{now.wall - (now.at - message.heard_at), message.heard_at};
    if (message.kind == JournalMessage::Kind::health) {
        if (Follower* follower = follower_of(message.gateway)) {
            follower->take_health(message.text, message.seq, then);
        }
    } else if (message.kind == JournalMessage::Kind::event) {
        const auto event = read_event(parse_document(message.text));
        if (Follower* follower = event ? follower_of(message.gateway) : nullptr) {
            follower->take_event(*event, then);
        }
    } else if (auto replay = read_replay(parse_document(message.text))) {
        if (Follower* follower = follower_of(message.gateway)) {
            follower->take_replay(std::move(*replay), then);
        }
    }
}

void Recorder::look_at(const Fleet& fleet, const WallClock& now) {
    look_at_ = now.at + 900ms;
    for_each_gateway(fleet, [&](const SeenGateway& gateway) { follower_of(gateway.key); });
    for (auto& [key, follower] : followers_) {
        follower.look_at(fleet, fleet.gateways.find(key), now);
    }
}

void Recorder::note_temperatures(const Fleet& fleet, const WallClock& now) {
    for_each_gateway(fleet, [&](const SeenGateway& gateway) {
        const auto follower = followers_.find(gateway.key);
        for (const SeenDisplay& seen : gateway.displays.items()) {
            const Timeline::Display* display =
                follower != followers_.end() && seen.info && !seen.temperatures.samples().empty()
                    ? follower->second.timeline().find(seen.key)
                    : nullptr;
            if (display != nullptr) {
                store_temperatures(database_, display->id, seen.temperatures, last_routine_,
                                   now.time_at(now.at));
            }
        }
    });
    // Often at first, so that a run which ends early leaves something. Later it spares the SD card.
    const Duration to_last_moment =
        finest_temperature_width - ((now.wall.time_since_epoch() + 5s) % finest_temperature_width);
    routine_at_ =
        now.at + std::min(to_last_moment + 2s, std::max<Duration>((now.at - started_) / 2, 2s));
    last_routine_ = now.at;
}

void Recorder::delete_some(Duration keep, const WallClock& now) {
    if (!deleting_ && now.at >= delete_at_) {
        delete_at_ = now.at + 24h;
        deleting_ = 0;
        // A clock that is far ahead must not cost the whole history.
        const WallTime latest{std::chrono::seconds{
            database_.first("SELECT max(last_at) FROM gateways", {}).value_or(0)}};
        delete_before_ =
            std::min(now.time_at(now.at), latest) - std::chrono::ceil<std::chrono::seconds>(keep);
    }
    if (deleting_ && !delete_old_history(database_, delete_before_, *deleting_)) {
        deleting_.reset();
        details_.forget();
    }
}

std::vector<EventRequest> Recorder::next_requests(const Fleet& fleet, TimePoint now) {
    std::vector<EventRequest> requests;
    const std::ptrdiff_t waiting = std::ranges::count_if(
        followers_, [&](const auto& entry) { return entry.second.is_waiting(now); });
    for (auto& [gateway, follower] : followers_) {
        if (!fleet.broker.is_connected || !fleet.broker.is_loaded ||
            waiting + std::ssize(requests) >= most_open_requests) {
            break;
        }
        if (const auto after = follower.next_request(now)) {
            requests.push_back({gateway, *after});
        }
    }
    return requests;
}

std::vector<std::string> Recorder::unanswered() const {
    constexpr std::size_t most_named = 100;
    std::vector<std::string> gateways;
    for (const auto& [gateway, follower] : followers_) {
        if (follower.is_unanswered() && gateways.size() < most_named) {
            gateways.push_back(gateway);
        }
    }
    return gateways;
}

}  // namespace d2m::dashboard
