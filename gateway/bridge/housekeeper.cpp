#include "gateway/bridge/housekeeper.hpp"

#include <algorithm>

#include "support/text.hpp"

namespace d2m {
namespace {

/// Their topics stay below the 1,000 messages that Mosquitto queues for a client.
constexpr std::size_t names_at_once = 12;
/// Up to this many displays, one listing covers everything.
constexpr std::size_t small_site = 20;
/// Past this many of the configuration's own names, it rests between listings. Reading back all
/// the topics of a large site is a lot of work, and seldom finds anything.
constexpr std::size_t names_without_rest = 250;
constexpr Duration rest = 1s;
/// What is past these bounds is left for the next round.
constexpr std::size_t most_names = 20'000;
constexpr std::size_t most_requests = 10'000;
constexpr std::size_t longest_leaf = 256;
constexpr int most_rounds = 1000;

/// MQTT does not say when the retained messages are over, so a listing ends when it goes quiet.
constexpr Duration quiet_after_messages = 100ms;
constexpr Duration quiet_before_messages = 2s;
/// A broker that denies reading usually says nothing, and one whose queue is full drops its
/// answers.
constexpr Duration patience = 3s;

}  // namespace

std::vector<Subscribe> Housekeeper::probes() const {
    const std::string topic = topics_->last_will().topic;
    return {{topic, 0}, {topic + "/#", 0}, {topics_->bridge_info().topic + "/#", 0}};
}

/// A full queue can drop a message's second copy, so one probe that came once proves nothing.
bool Housekeeper::broker_may_double() const {
    return online_copies_ != 1 || info_copies_ != 1;
}

bool Housekeeper::is_listing(std::string_view name) const {
    return !open_.empty() &&
           (open_.contains(topics_->topic(name, "+")) || open_.contains(topics_->topic("+", "+")));
}

bool Housekeeper::received(const Message& message, TimePoint now) {
    const auto levels = topics_->levels_of(message.topic);
    if (levels.size() != 2) {
        return false;
    }
    if (levels[1] == "set" || levels[1] == "get") {
        const bool is_listed = is_listing(levels[0]);
        return message.retained
                   ? is_listed
                   : copy_filter_.is_copy(message, is_listed && broker_may_double(), now);
    }
    const bool is_info = message.topic == topics_->bridge_info().topic;
    if (message.retained) {
        if (phase_ == Phase::listing) {
            due_ = now + quiet_after_messages;
        }
        has_heard_ = true;
        found(levels[0], levels[1], message.topic);
        return is_info && std::exchange(has_seen_retained_info_, true);
    }
    if (phase_ == Phase::probing && is_info) {
        ++info_copies_;
    } else if (phase_ == Phase::probing && message.topic == topics_->last_will().topic &&
               message.payload == "online") {
        ++online_copies_;
        due_ = now + quiet_after_messages;
    }
    return false;
}

void Housekeeper::found(std::string_view name, std::string_view leaf, const std::string& topic) {
    if (topics_->has_topic(name, leaf) || name.size() + leaf.size() > longest_leaf) {
        return;
    }
    findings_ += std::hash<std::string>{}(topic);
    const bool is_gone = is_topic_name(name) && !topics_->has_name(name);
    if (is_gone && gone_.size() < most_names && gone_.emplace(name).second) {
        newly_gone_.emplace_back(name);
    }
    if (is_gone && is_indexing_) {
        if (gone_this_round_.size() < most_names && gone_this_round_.emplace(name).second) {
            names_.emplace_front(name);
        }
    } else if (requests_.size() + index_topics_.size() < most_requests) {
        log::write(log::Level::debug,
                   fmt::format("clearing {}, which is no longer configured", topic));
        if (leaf == "availability" && phase_ != Phase::closing) {
            index_topics_.push_back(topic);
        } else {
            requests_.emplace_back(Message{topic, "", true});
        }
    }
}

void Housekeeper::completed(const PendingRequest& request, bool worked, TimePoint now) {
    if (phase_ == Phase::probing && !worked) {
        give_up();
    }
    // A slow broker may answer when the phase is over, and until then the listing stays open.
    const bool is_closing = std::holds_alternative<Unsubscribe>(request.what);
    if (is_closing || !worked) {
        open_.erase(request.subject());
    }
    if (is_closing != (phase_ == Phase::closing) || unanswered_.erase(request.subject()) == 0) {
        return;
    }
    if (!is_closing && worked) {
        open_.insert(request.subject());
    }
    if (unanswered_.empty()) {
        end_phase(now);
    }
}

void Housekeeper::advance(TimePoint now) {
    if (now >= due_) {
        end_phase(now);
    }
}

void Housekeeper::end_phase(TimePoint now) {
    due_ = never;
    if (phase_ == Phase::opening) {
        open_.merge(unanswered_);
        unanswered_.clear();
        phase_ = Phase::listing;
        due_ = now + (has_heard_ ? quiet_after_messages : quiet_before_messages);
        if (open_.empty()) {
            give_up();
        }
    } else if (phase_ == Phase::listing) {
        close_listings();
    } else if (phase_ == Phase::closing) {
        unanswered_.clear();
        const bool rests = own_names_listed_ > names_without_rest && !names_.empty() &&
                           topics_->has_name(names_.front());
        phase_ = rests ? Phase::resting : Phase::between;
        due_ = rests ? now + rest : never;
    } else if (phase_ == Phase::resting) {
        phase_ = Phase::between;
    } else if (online_copies_ > 0) {
        start_round();
    } else {
        warn();  // It goes on listening, in case the broker is only slow.
    }
}

void Housekeeper::close_listings() {
    phase_ = Phase::closing;
    unanswered_ = open_;
    for (const std::string& filter : open_) {
        requests_.emplace_front(Unsubscribe{filter});
    }
    for (std::string& topic : std::exchange(index_topics_, {})) {
        requests_.emplace_back(Message{std::move(topic), "", true});
    }
}

void Housekeeper::follow_reload() {
    const auto is_in_use = [this](const std::string& topic) { return topics_->is_in_use(topic); };
    std::erase_if(index_topics_, is_in_use);
    std::erase_if(requests_, [&](const BrokerRequest::What& request) {
        return std::holds_alternative<Message>(request) &&
               is_in_use(std::get<Message>(request).topic);
    });
}

std::optional<BrokerRequest::What> Housekeeper::next(TimePoint now) {
    if (phase_ == Phase::probing && !has_waited_for_probe_) {
        has_waited_for_probe_ = true;
        due_ = std::min(due_, now + patience);
    }
    if (requests_.empty() && phase_ == Phase::between) {
        start_batch();
    }
    if (requests_.empty()) {
        return std::nullopt;
    }
    BrokerRequest::What request = std::move(requests_.front());
    requests_.pop_front();
    if (!std::holds_alternative<Message>(request) && phase_ != Phase::listing) {
        due_ = now + patience;
    }
    return request;
}

void Housekeeper::start_round() {
    phase_ = Phase::between;
    last_findings_ = findings_;
    findings_ = 0;
    gone_this_round_.clear();
    is_indexing_ = false;
    needs_index_ = true;
    const Directory& directory = topics_->directory();
    if (directory.display_names().size() <= small_site) {
        names_.emplace_back("+");
    } else if (rounds_ == 0) {
        std::ranges::move(directory.names(), std::back_inserter(names_));
    }
    ++rounds_;
}

void Housekeeper::start_batch() {
    if (names_.empty() && !needs_index_) {
        if (findings_ == 0 || findings_ == last_findings_ || rounds_ == most_rounds) {
            phase_ = Phase::done;
            return;
        }
        start_round();
    }
    // At QoS 0, since a broker sends only so many messages before it wants an acknowledgement.
    const auto list = [this](std::string_view name, std::string_view leaf) {
        requests_.emplace_back(Subscribe{topics_->topic(name, leaf), 0});
        unanswered_.insert(topics_->topic(name, leaf));
    };
    is_indexing_ = needs_index_;
    needs_index_ = false;
    if (is_indexing_) {
        list("+", "summary");
        list("+", "status");
        list("+", "availability");
    }
    for (; !is_indexing_ && !names_.empty() && requests_.size() < names_at_once &&
           (requests_.empty() || names_.front() != "+");
         names_.pop_front()) {
        list(names_.front(), "+");
        own_names_listed_ += topics_->has_name(names_.front()) ? 1U : 0U;
    }
    phase_ = Phase::opening;
    has_heard_ = false;
}

void Housekeeper::warn() {
    once_->write(log::Level::warning, "housekeeping",
                 fmt::format("cannot read {} at the broker, so the retained topics of removed "
                             "displays stay; allow reading it in the broker's access rules",
                             topics_->topic("+", "+")));
}

void Housekeeper::give_up() {
    warn();
    phase_ = Phase::done;
    due_ = never;
}

}  // namespace d2m
