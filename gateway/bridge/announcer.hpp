#pragma once

#include <deque>
#include <set>

#include "gateway/bridge/discovery.hpp"
#include "gateway/mqtt/broker_limits.hpp"

namespace d2m {

/// What the announcer keeps from one connection to the next.
struct DiscoveryState {
    HomeAssistantConfig config;
    Discovery discovery;
    /// By name: documents that had more than there is now.
    std::map<std::string, Message> retired;
    /// The topics of documents that a reload has ended, until the broker has confirmed their
    /// removal.
    std::set<std::string> old_topics;
};

/// Keeps Home Assistant's devices right: across its restarts, its deletions, and changes to the
/// configuration. It watches only this gateway's own documents, as a fleet's would be many. It
/// lives for one connection, and is asked for work only when nothing else is waiting.
class Announcer {
public:
    Announcer(DiscoveryState& state, const Directory& directory, const BrokerLimits& limits,
              log::Once& once);

    /// Publishes the document of a display or group again, in a moment.
    void announce(const std::string& name, TimePoint now);
    /// The broker has topics under a name that the configuration no longer has.
    void name_has_gone(const std::string& name);
    /// A reload has added or changed what is behind a name.
    void name_has_changed(const std::string& name);
    void received(const Message& message, TimePoint now);
    /// The broker has refused a subscription, and probably has no room for more.
    void stop_watching() { may_watch_ = false; }

    /// Returns true when Home Assistant needs every value again.
    bool advance(TimePoint now);
    [[nodiscard]] TimePoint wake_at() const { return std::min(due_, values_due_); }

    std::optional<BrokerRequest::What> next(TimePoint now);
    [[nodiscard]] bool is_idle() const { return ready_.empty() && line_.empty(); }

private:
    struct Turn {
        std::string name;
        bool watches = false;
    };

    void line_up(const std::string& name, bool watches);
    void line_up_devices(bool watches);
    void start(const Turn& turn);
    [[nodiscard]] std::optional<Message> announcement(std::string_view name) const;
    [[nodiscard]] std::vector<std::string> presets_for(
        std::span<const Member* const> members) const;
    void publish(Message document);
    bool retire(const std::string& name, const Message& older);

    DiscoveryState* state_;
    const Directory* directory_;
    BrokerLimits limits_;
    log::Once* once_;
    bool may_watch_ = true;

    std::deque<BrokerRequest::What> ready_;
    std::deque<Turn> line_;
    std::set<std::string> in_line_;
    std::set<std::string> gone_;

    TimePoint due_ = never;
    std::set<std::string> due_names_;
    bool has_restarted_ = false;  ///< Home Assistant has.
    bool needs_values_ = false;
    TimePoint values_due_ = never;
};

}  // namespace d2m
