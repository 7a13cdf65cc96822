#pragma once

#include "gateway/bridge/copy_filter.hpp"
#include "gateway/bridge/topics.hpp"
#include "gateway/bridge/window.hpp"

namespace d2m {

/// Clears the retained topics of displays, groups and attributes that have left the configuration.
/// It lives for one connection, and is asked for work only when nothing else is waiting.
///
/// It *lists* topics by subscribing for a moment. A broker drops commands and acknowledgements when
/// too much waits for us, so it lists the names first, and then the topics of a few names at a
/// time. It repeats that until it finds nothing more.
class Housekeeper {
public:
    Housekeeper(const Topics& topics, log::Once& once) : topics_(&topics), once_(&once) {}

    /// With the session's own filter for `bridge/info`, these make two for it and two for
    /// `bridge/availability`. How often those messages come back tells whether we can read, and
    /// whether the broker doubles messages. They must be in place before either is published.
    [[nodiscard]] std::vector<Subscribe> probes() const;

    /// Returns true if the message came only because of a listing or a probe.
    bool received(const Message& message, TimePoint now);
    void completed(const PendingRequest& request, bool worked, TimePoint now);
    /// Spares the topics that a reload has brought back.
    void follow_reload();
    void advance(TimePoint now);
    [[nodiscard]] TimePoint wake_at() const { return due_; }

    std::optional<BrokerRequest::What> next(TimePoint now);
    /// The names that it has found in the broker and not in the configuration, each once.
    std::vector<std::string> take_gone_names() { return std::exchange(newly_gone_, {}); }

private:
    enum class Phase : std::uint8_t { probing, between, opening, listing, closing, resting, done };

    void end_phase(TimePoint now);
    void close_listings();
    void start_round();
    void start_batch();
    void found(std::string_view name, std::string_view leaf, const std::string& topic);
    [[nodiscard]] bool is_listing(std::string_view name) const;
    [[nodiscard]] bool broker_may_double() const;
    void warn();
    void give_up();

    const Topics* topics_;
    log::Once* once_;
    Phase phase_ = Phase::probing;
    TimePoint due_ = never;
    bool has_waited_for_probe_ = false;
    int online_copies_ = 0;
    int info_copies_ = 0;
    bool has_seen_retained_info_ = false;
    CopyFilter copy_filter_;

    bool needs_index_ = false;
    bool is_indexing_ = false;       ///< The listings under way are for names, not for topics.
    std::deque<std::string> names_;  ///< Each is to be listed. "+" stands for all of them.
    std::size_t own_names_listed_ = 0;
    std::set<std::string> open_;  ///< The filters of the listings under way.
    std::set<std::string> unanswered_;
    bool has_heard_ = false;
    std::deque<BrokerRequest::What> requests_;
    /// Cleared last, so that a name is found again if the connection ends halfway.
    std::vector<std::string> index_topics_;

    std::set<std::string, std::less<>> gone_;
    std::set<std::string, std::less<>> gone_this_round_;
    std::vector<std::string> newly_gone_;
    /// A sum over what the round has found. If two rounds find the same, clearing has no effect.
    std::size_t findings_ = 0;
    std::size_t last_findings_ = 0;
    int rounds_ = 0;
};

}  // namespace d2m
