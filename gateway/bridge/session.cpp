#include "gateway/bridge/session.hpp"

#include <algorithm>
#include <numeric>
#include <ranges>

namespace d2m {
namespace {

/// These go out whole before the bridge says `online`, which on a small site is all of them.
constexpr std::size_t pages_before_online = 4;

/// The report grows with the site, so a large one sends it less often.
Duration health_interval(const Topics& topics) {
    return topics.directory().members().size() <= 100 ? 10s : 60s;
}

}  // namespace

Session::Session(const Parts& parts, const BrokerLimits& limits, TimePoint now)
    : parts_(parts),
      limits_(parts.limit_finder->connected(limits)),
      window_(limits.in_flight),
      announcer_(*parts.discovery, parts.topics->directory(),
                 parts.limit_finder->for_discovery(limits_), *parts.once),
      next_offline_(pages_before_online),
      health_due_(now + health_interval(*parts.topics)) {
    Topics& topics = *parts.topics;
    subscribe_to_commands();
    // To notice another gateway with the same id.
    subscriptions_.push_back({Lane::housekeeping, Subscribe{topics.bridge_info().topic, 0}});
    if (limits_.has_wildcards && limits_.delivery.retain) {
        for (Subscribe& probe : housekeeper_.emplace(topics, *parts.once).probes()) {
            subscriptions_.push_back({Lane::housekeeping, std::move(probe)});
        }
    }
    std::vector<std::size_t> first_pages(std::min(pages_before_online, topics.bridge_page()));
    std::iota(first_pages.begin(), first_pages.end(), 0);
    first_pages.push_back(topics.bridge_page());
    topics.forget_summaries();
    parts.outbox->restart(first_pages);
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
        parts_.leftovers->insert(std::exchange(held_, std::nullopt)->subject());
    }
    if (has_new_discovery) {
        announcer_ = Announcer{*parts_.discovery, parts_.topics->directory(),
                               parts_.limit_finder->for_discovery(limits_), *parts_.once};
    }
    for (const std::string& name : names) {
        parts_.topics->has_name(name) ? announcer_.name_has_changed(name)
                                      : announcer_.name_has_gone(name);
    }
}

void Session::end(const Ending& ending, TimePoint now) {
    std::vector<Errand> unconfirmed = window_.take_all();
    parts_.limit_finder->ended(ending, unconfirmed, now);
    if (held_) {
        unconfirmed.push_back(std::move(*held_));
    }
    for (const Errand& errand : std::views::reverse(unconfirmed)) {
        if (errand.lane == Lane::results && !errand.message()->retained) {
            parts_.outbox->put_back(*errand.message());
        }
    }
}

bool Session::received(const Message& message, TimePoint now) {
    const Topics& topics = *parts_.topics;
    announcer_.received(message, now);
    // The last will of an earlier connection can come late.
    if (!message.retained && message.payload == "offline" &&
        message.topic == topics.last_will().topic && !parts_.limit_finder->is_wary(now)) {
        parts_.outbox->mark(topics.bridge_availability_slot());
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
    const auto errand = window_.remove(id, now);
    if (!errand) {
        return;
    }
    is_alone_ = false;
    if (error.empty()) {
        parts_.limit_finder->taken(*errand);
    } else {
        refused(*errand, error, now);
    }
    if (errand->lane == Lane::housekeeping && housekeeper_ &&
        errand->subject() != parts_.topics->bridge_info().topic) {
        housekeeper_->completed(*errand, error.empty(), now);
    }
}

void Session::refused(const Errand& errand, std::string_view error, TimePoint now) {
    const auto complain = [&](log::Level level, const char* what, const char* consequence) {
        parts_.once->write(level, fmt::format("{} {}", what, std::to_underlying(errand.lane)),
                           fmt::format("the broker refused {} {} ({}){}; check the broker's "
                                       "access rules and limits",
                                       what, errand.subject(), error, consequence));
    };
    if (const Message* message = errand.message()) {
        complain(log::Level::error, "a message on", "");
        // The refusal may pass, as one for a quota does, and the broker's value is out of date.
        if (message->retained && !errand.is_background() && republish_due_ == never) {
            republish_due_ = now + republish_delay_;
            republish_delay_ = std::min<Duration>(2 * republish_delay_, 1h);
        }
    } else if (errand.lane == Lane::commands) {
        complain(log::Level::error, "the subscription to", ", so those commands will not arrive");
    } else if (errand.lane == Lane::discovery) {
        complain(log::Level::warning, "the subscription to",
                 ", so Home Assistant may keep removed entities");
        if (errand.subject() != parts_.discovery->config.status_topic) {
            announcer_.stop_watching();
        }
    }
}

void Session::advance(TimePoint now) {
    Topics& topics = *parts_.topics;
    if (now >= health_due_) {
        parts_.outbox->mark(topics.bridge_health_slot());
        health_due_ = now + health_interval(topics);
    }
    if (housekeeper_) {
        housekeeper_->advance(now);
    }
    if (announcer_.advance(now) || now >= republish_due_) {
        republish_due_ = never;
        topics.forget_summaries();
        parts_.outbox->mark_all();
    }
}

TimePoint Session::wake_at() const {
    return std::min({health_due_, republish_due_, announcer_.wake_at(),
                     housekeeper_ ? housekeeper_->wake_at() : never});
}

std::optional<BrokerRequest> Session::next_request(TimePoint now) {
    advance(now);
    while (!held_ && !is_alone_) {
        held_ = choose(now);
        if (!held_) {
            return std::nullopt;
        }
        if (!admit(*held_, now)) {
            held_.reset();
        }
    }
    const bool must_go_alone = held_ && parts_.limit_finder->must_go_alone(*held_);
    if (is_alone_ || (must_go_alone && !window_.empty())) {
        return std::nullopt;
    }
    is_alone_ = must_go_alone;
    BrokerRequest request{.what = held_->what};
    request.id = window_.add(*std::exchange(held_, std::nullopt), now);
    if (auto* message = std::get_if<Message>(&request.what)) {
        parts_.limit_finder->delivery().apply_to(*message);
    }
    return request;
}

std::optional<Errand> Session::choose(TimePoint now) {
    if (!subscriptions_.empty()) {
        return take_from(Lane::commands, now);
    }
    if (window_.count(Lane::commands) > 0) {
        return std::nullopt;  // Whoever sees `online` must be able to send commands.
    }
    if (parts_.limit_finder->needs_probe()) {
        return Errand{Lane::changes, parts_.topics->last_will()};
    }
    const auto in_turns = [&](Lane one, Lane other, bool& other_goes_first) {
        auto errand = take_from(other_goes_first ? other : one, now);
        errand = errand ? std::move(errand) : take_from(other_goes_first ? one : other, now);
        other_goes_first = errand ? errand->lane == one : other_goes_first;
        return errand;
    };
    if (auto errand = in_turns(Lane::results, Lane::changes, changes_go_first_)) {
        return errand;
    }
    // Looking for a change may have put one into the other lane.
    return parts_.outbox->empty() && next_offline_ >= parts_.topics->directory().members().size()
               ? in_turns(Lane::discovery, Lane::housekeeping, housekeeping_goes_first_)
               : take_from(Lane::results, now);
}

std::optional<Errand> Session::take_from(Lane lane, TimePoint now) {
    if (!window_.has_room(lane, parts_.limit_finder->is_wary(now))) {
        return std::nullopt;
    }
    const auto render = [this, &now](Slot slot) {
        return parts_.topics->render(slot, parts_.outbox->dropped(), now);
    };
    std::optional<BrokerRequest::What> what;
    if (lane == Lane::commands) {
        Errand errand = std::move(subscriptions_.front());
        subscriptions_.pop_front();
        return errand;
    }
    if (lane == Lane::results) {
        what = parts_.outbox->pop_result(render);
    } else if (lane == Lane::changes) {
        what = next_offline(now);
        what = what ? std::move(what) : parts_.outbox->pop_change(render);
    } else if (lane == Lane::discovery) {
        what = announcer_.next(now);
    } else if (auto blank = next_leftover()) {
        what = std::move(*blank);
    } else if (housekeeper_ && !parts_.topics->is_stopping()) {
        what = housekeeper_->next(now);
    }
    return what ? std::optional{Errand{lane, std::move(*what)}} : std::nullopt;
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
    const auto& members = parts_.topics->directory().members();
    while (next_offline_ < members.size()) {
        if (const MemberId member = next_offline_++; !members[member].display->online()) {
            const Slot slot = parts_.topics->availability_slot(member);
            return parts_.topics->render(slot, 0, now);
        }
    }
    return std::nullopt;
}

/// Returns false for what the broker would hang up on.
bool Session::admit(Errand& errand, TimePoint now) {
    if (parts_.limit_finder->is_barred(errand)) {
        if (errand.lane == Lane::housekeeping && housekeeper_) {
            housekeeper_->completed(errand, false, now);
        }
        return false;
    }
    const std::size_t most =
        (errand.lane == Lane::discovery ? parts_.limit_finder->for_discovery(limits_) : limits_)
            .packet_size;
    auto* message = std::get_if<Message>(&errand.what);
    if (message == nullptr || packet_size_of(*message) <= most) {
        return true;
    }
    if (errand.lane == Lane::results && !message->retained) {
        message->payload = shorten_result(message->payload);
    }
    const std::size_t size = packet_size_of(*message);
    if (size > most) {
        const std::string leaf = message->topic.substr(message->topic.rfind('/'));
        const bool is_bridge = message->topic.ends_with("/bridge" + leaf);
        parts_.once->write(
            log::Level::warning,
            errand.lane == Lane::housekeeping ? "too long" : fmt::format("{} {}", leaf, is_bridge),
            fmt::format("{} has {} bytes and the broker takes {}, so it and others like it are "
                        "skipped; raise the broker's packet size limit and any max_packet_size in "
                        "[mqtt]",
                        message->topic, size, most));
    }
    return size <= most;
}

bool Session::is_drained() const {
    return subscriptions_.empty() && !held_ && parts_.outbox->empty() && announcer_.is_idle() &&
           window_.count(Lane::results) + window_.count(Lane::changes) +
                   window_.count(Lane::discovery) ==
               0;
}

}  // namespace d2m
