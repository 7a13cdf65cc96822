#include "gateway/bridge/session.hpp"

#include <algorithm>
#include <ranges>

namespace d2m {
namespace {

/// These go out whole before the bridge says `online`, which on a small site is all of them.
constexpr std::size_t pages_before_online = 4;

}  // namespace

Session::Session(const Parts& parts, const BrokerLimits& limits, TimePoint now)
    : parts_(parts),
      limits_(parts.limit_finder->connected(limits)),
      window_(limits.in_flight),
      throttle_(limits.retained_interval),
      announcer_(*parts.discovery, parts.topics->directory(),
                 parts.limit_finder->for_discovery(limits_), *parts.once),

      health_due_(now + parts.topics->health().interval()) {
    Topics& topics = *parts.topics;
    subscribe_to_commands();
    // To notice another gateway with the same id.
    subscriptions_.push_back({Lane::housekeeping, Subscribe{topics.bridge_info().topic, 0}});
    if (limits_.has_wildcards && limits_.delivery.retain) {
        for (Subscribe& probe : housekeeper_.emplace(topics, *parts.once).probes()) {
            subscriptions_.push_back({Lane::housekeeping, std::move(probe)});
        }
    }
    parts.outbox->forget_all();
    const std::vector<std::string>& displays = topics.directory().display_names();
    for (const std::string& name : displays | std::views::take(pages_before_online)) {
        mark_page(name);
    }
    std::ranges::copy(displays | std::views::drop(pages_before_online) | std::views::reverse,
                      std::back_inserter(may_be_offline_));
    mark_page("bridge");
    mark_all();
}

void Session::mark_page(const std::string& name) const {
    for (const Slot slot : parts_.topics->slots_of(name)) {
        parts_.outbox->mark(name, slot);
    }
}

void Session::mark_all() const {
    parts_.topics->forget_summaries();
    for (const std::string& name : parts_.topics->directory().names()) {
        mark_page(name);
    }
    mark_page("bridge");
}

void Session::subscribe_to_commands() {
    const std::vector<std::string> filters = parts_.topics->command_filters(limits_.has_wildcards);
    std::set<std::string> former =
        std::exchange(command_filters_, {filters.begin(), filters.end()});
    for (const std::string& filter : filters) {
        if (former.erase(filter) == 0) {
            subscriptions_.push_back({Lane::commands, Subscribe{filter}});
        }
    }
    for (const std::string& filter : former) {
        subscriptions_.push_back({Lane::commands, Unsubscribe{filter}});
    }
}

void Session::follow_reload(const std::set<std::string>& names, bool has_new_discovery) {
    subscribe_to_commands();
    if (housekeeper_) {
        housekeeper_->follow_reload();
    }
    if (held_ && held_->lane == Lane::housekeeping && held_->message() != nullptr) {
        parts_.leftovers->insert(held_->subject());
        held_.reset();
        held_until_ = long_ago;
    }
    if (has_new_discovery) {
        announcer_ = Announcer{*parts_.discovery, parts_.topics->directory(),
                               parts_.limit_finder->for_discovery(limits_), *parts_.once};
    }
    parts_.outbox->mark("bridge", {Leaf::info});
    if (!parts_.topics->health().is_large()) {
        parts_.outbox->mark("bridge", {Leaf::health});
    }
    for (const std::string& name : names) {
        parts_.outbox->forget(name);
        throttle_.forget(parts_.topics->topic(name, ""));
        mark_page(name);
        if (parts_.topics->has_name(name)) {
            announcer_.name_has_changed(name);
        } else {
            announcer_.name_has_gone(name);
        }
    }
}

void Session::end(const Ending& ending, TimePoint now) {
    std::vector<PendingRequest> unconfirmed = window_.take_all();
    parts_.limit_finder->ended(ending, unconfirmed, now);
    if (held_) {
        unconfirmed.push_back(std::move(*held_));
    }
    for (const PendingRequest& request : std::views::reverse(unconfirmed)) {
        if (request.lane == Lane::results && !request.message()->retained) {
            parts_.outbox->put_back(*request.message());
        } else if (request.lane == Lane::events) {
            parts_.events->put_back(*request.message());
        } else if (request.lane == Lane::housekeeping && request.message() != nullptr) {
            parts_.leftovers->insert(request.subject());
        }
    }
}

bool Session::received(const Message& message, TimePoint now) {
    const Topics& topics = *parts_.topics;
    announcer_.received(message, now);
    // The last will of an earlier connection can come late.
    if (!message.retained && message.payload == "offline" &&
        message.topic == topics.last_will().topic && !parts_.limit_finder->is_wary(now)) {
        parts_.outbox->mark("bridge", {Leaf::availability});
    }
    if (!housekeeper_) {
        return true;
    }
    const bool is_only_listed = housekeeper_->received(message, now);
    for (const std::string& name : housekeeper_->take_gone_names()) {
        announcer_.name_has_gone(name);
    }
    return !is_only_listed;
}

void Session::completed(RequestId id, std::string_view error, TimePoint now) {
    const auto request = window_.remove(id, now);
    if (!request) {
        return;
    }
    is_alone_ = false;
    if (error.empty()) {
        parts_.limit_finder->taken(*request);
        if (request->lane == Lane::discovery && request->message() != nullptr &&
            request->message()->payload.empty()) {
            parts_.discovery->old_topics.erase(request->subject());
        }
    } else {
        refused(*request, error, now);
    }
    if (request->lane == Lane::housekeeping && housekeeper_ &&
        request->subject() != parts_.topics->bridge_info().topic) {
        housekeeper_->completed(*request, error.empty(), now);
    }
}

void Session::refused(const PendingRequest& request, std::string_view error, TimePoint now) {
    const auto complain = [&](log::Level level, const char* what, const char* consequence) {
        parts_.once->write(level, fmt::format("{} {}", what, std::to_underlying(request.lane)),
                           fmt::format("the broker refused {} {} ({}){}; check the broker's "
                                       "access rules and limits",
                                       what, request.subject(), error, consequence));
    };
    if (const Message* message = request.message()) {
        complain(log::Level::error, "a message on", "");
        // The refusal may pass, as one for a quota does, and the broker's value is out of date.
        if (message->retained && !request.is_background() && republish_due_ == never) {
            republish_due_ = now + republish_delay_;
            republish_delay_ = std::min<Duration>(2 * republish_delay_, 1h);
        }
    } else if (request.lane == Lane::commands) {
        complain(log::Level::error, "the subscription to", ", so those commands will not arrive");
    } else if (request.lane == Lane::discovery) {
        complain(log::Level::warning, "the subscription to",
                 ", so Home Assistant may keep removed entities");
        if (request.subject() != parts_.discovery->config.status_topic) {
            announcer_.stop_watching();
        }
    }
}

void Session::advance(TimePoint now) {
    parts_.outbox->advance(now);
    if (now >= health_due_) {
        parts_.outbox->mark("bridge", {Leaf::health});
        health_due_ = now + parts_.topics->health().interval();
    }
    if (housekeeper_) {
        housekeeper_->advance(now);
    }
    if (announcer_.advance(now) || now >= republish_due_) {
        republish_due_ = never;
        mark_all();
    }
}

TimePoint Session::wake_at() const {
    const bool has_room = !held_ && !is_alone_ && window_.has_room(Lane::changes, true);
    return std::min({health_due_, republish_due_, announcer_.wake_at(), parts_.outbox->wake_at(),
                     has_room ? throttle_.wake_at() : never,
                     held_until_ == long_ago ? never : held_until_,
                     housekeeper_ ? housekeeper_->wake_at() : never});
}

std::optional<BrokerRequest> Session::next_request(TimePoint now) {
    advance(now);
    while (!held_ && !is_alone_) {
        held_ = choose_in_time(now);
        if (!held_) {
            return std::nullopt;
        }
        if (!admit(*held_, now)) {
            held_.reset();
            held_until_ = long_ago;
        }
    }
    if (now < held_until_ && !parts_.topics->is_stopping()) {
        return std::nullopt;
    }
    held_until_ = long_ago;
    const bool must_go_alone = held_ && parts_.limit_finder->must_go_alone(*held_);
    if (is_alone_ || (must_go_alone && !window_.empty())) {
        return std::nullopt;
    }
    is_alone_ = must_go_alone;
    BrokerRequest request{.what = held_->what};
    request.id = window_.add(std::move(*held_), now);
    held_.reset();
    if (auto* message = std::get_if<Message>(&request.what)) {
        throttle_.sent(*message, now);
        parts_.limit_finder->delivery().apply_to(*message);
    }
    return request;
}

/// A value that comes too soon makes way for others. Discovery and housekeeping must keep their
/// order, so all waits for them.
std::optional<PendingRequest> Session::choose_in_time(TimePoint now) {
    const bool is_stopping = parts_.topics->is_stopping();
    if (window_.has_room(Lane::changes, parts_.limit_finder->is_wary(now))) {
        if (auto due = throttle_.take_due(is_stopping ? never : now)) {
            return PendingRequest{Lane::changes, std::move(*due)};
        }
    }
    while (auto request = choose(now)) {
        const Message* message = request->message();
        if (message == nullptr) {
            return request;
        }
        const TimePoint free = throttle_.free_at(*message);
        if (free <= now || is_stopping) {
            return request;
        }
        if (request->lane != Lane::results && request->lane != Lane::changes) {
            held_until_ = free;
            return request;
        }
        throttle_.hold(*message);
    }
    return std::nullopt;
}

std::optional<PendingRequest> Session::choose(TimePoint now) {
    if (!subscriptions_.empty()) {
        return take_from(Lane::commands, now);
    }
    if (window_.count(Lane::commands) > 0) {
        return std::nullopt;  // Whoever sees `online` must be able to send commands.
    }
    if (parts_.limit_finder->needs_probe()) {
        return PendingRequest{Lane::changes, parts_.topics->last_will()};
    }
    const auto in_turns = [&](Lane one, Lane other, bool& other_goes_first) {
        auto request = take_from(other_goes_first ? other : one, now);
        if (!request) {
            request = take_from(other_goes_first ? one : other, now);
        }
        if (request) {
            other_goes_first = request->lane == one;
        }
        return request;
    };
    if (auto request = in_turns(Lane::results, Lane::changes, changes_go_first_)) {
        return request;
    }
    // Looking for a change may have put one into the other lane.
    if (!parts_.outbox->empty() || !may_be_offline_.empty()) {
        return take_from(Lane::results, now);
    }
    if (auto event = take_from(Lane::events, now)) {
        return event;
    }
    return in_turns(Lane::discovery, Lane::housekeeping, housekeeping_goes_first_);
}

std::optional<PendingRequest> Session::take_from(Lane lane, TimePoint now) {
    if (!window_.has_room(lane, parts_.limit_finder->is_wary(now))) {
        return std::nullopt;
    }
    const auto render = [this, &now](const std::string& name, Slot slot) {
        auto message = parts_.topics->render(name, slot, parts_.outbox->dropped(), now);
        if (slot.leaf == Leaf::health && !message) {
            health_due_ = now + 1ms;
        }
        return message;
    };
    std::optional<BrokerRequest::What> what;
    if (lane == Lane::commands) {
        PendingRequest request = std::move(subscriptions_.front());
        subscriptions_.pop_front();
        return request;
    }
    if (lane == Lane::results) {
        what = parts_.outbox->pop_result(render);
    } else if (lane == Lane::changes) {
        what = next_offline(now);
        if (!what) {
            what = parts_.outbox->pop_change(render, window_.is_narrow());
        }
    } else if (lane == Lane::events) {
        what = parts_.events->next();
    } else if (lane == Lane::discovery) {
        what = announcer_.next(now);
    } else if (auto blank = next_leftover()) {
        what = std::move(*blank);
    } else if (housekeeper_ && !parts_.topics->is_stopping()) {
        what = housekeeper_->next(now);
    }
    return what ? std::optional{PendingRequest{lane, std::move(*what)}} : std::nullopt;
}

std::optional<Message> Session::next_leftover() const {
    while (!parts_.leftovers->empty()) {
        std::string topic = std::move(parts_.leftovers->extract(parts_.leftovers->begin()).value());
        if (limits_.delivery.retain && !parts_.topics->is_in_use(topic)) {
            return Message{std::move(topic), "", true};
        }
    }
    return std::nullopt;
}

/// The broker may still say `online` for a display that is not. That is put right before the bridge
/// says `online`, which would make it count.
std::optional<Message> Session::next_offline(TimePoint now) {
    while (!may_be_offline_.empty()) {
        const std::string name = std::move(may_be_offline_.back());
        may_be_offline_.pop_back();
        const Member* member = parts_.topics->directory().find_member(name);
        if (member != nullptr && !member->display->online()) {
            return parts_.topics->render(name, {Leaf::availability}, 0, now);
        }
    }
    return std::nullopt;
}

/// Returns false for what the broker would hang up on.
bool Session::admit(PendingRequest& request, TimePoint now) {
    if (parts_.limit_finder->is_barred(request)) {
        if (request.lane == Lane::housekeeping && housekeeper_) {
            housekeeper_->completed(request, false, now);
        }
        return false;
    }
    const std::size_t most =
        (request.lane == Lane::discovery ? parts_.limit_finder->for_discovery(limits_) : limits_)
            .packet_size;
    auto* message = std::get_if<Message>(&request.what);
    if (message == nullptr || packet_size_of(*message) <= most) {
        return true;
    }
    if (request.lane == Lane::results && !message->retained) {
        message->payload = shorten_result(message->payload);
    }
    const std::size_t size = packet_size_of(*message);
    if (size > most) {
        const std::string leaf = message->topic.substr(message->topic.rfind('/'));
        const bool is_bridge = message->topic.ends_with("/bridge" + leaf);
        parts_.once->write(
            log::Level::warning,
            request.lane == Lane::housekeeping ? "too long" : fmt::format("{} {}", leaf, is_bridge),
            fmt::format("{} has {} bytes and the broker takes {}, so it and others like it are "
                        "skipped; raise the broker's packet size limit and any max_packet_size in "
                        "[mqtt]",
                        message->topic, size, most));
    }
    return size <= most;
}

bool Session::is_drained() const {
    return subscriptions_.empty() && !held_ && parts_.outbox->empty() &&
           throttle_.wake_at() == never && announcer_.is_idle() &&
           window_.count(Lane::results) + window_.count(Lane::changes) +
                   window_.count(Lane::events) + window_.count(Lane::discovery) ==
               0;
}

}  // namespace d2m
