#pragma once

#include <functional>
#include <set>

#include "gateway/bridge/broker_session.hpp"
#include "gateway/bridge/discovery.hpp"

namespace d2m {

/// Keeps Home Assistant's devices right: across its restarts, its deletions, and changes to the
/// configuration. It watches only this gateway's own documents, as a fleet's would be many.
class Announcer {
public:
    struct Actions {
        bool republish_everything = false;
        std::set<std::string> announce;  ///< Names whose document is to be published again.
    };

    Announcer(const Config& config, const Directory& directory, std::string version,
              BrokerSession& session, Outbox& outbox);

    /// The document of a display or group as it is now, if it is to have one.
    [[nodiscard]] std::optional<Message> announcement(std::string_view name) const;

    void connected();
    void received(const Message& message, TimePoint now);
    /// The broker has topics under a name that the configuration no longer has.
    void name_has_gone(std::string_view name);

    Actions advance(TimePoint now);
    [[nodiscard]] TimePoint wake_at() const { return due_; }

private:
    void watch_devices();
    bool retire(const std::string& name, const Message& older);

    HomeAssistantConfig config_;
    const Directory* directory_;
    Discovery discovery_;
    BrokerSession* session_;
    Outbox* outbox_;
    Actions pending_;
    TimePoint due_ = never;
    std::set<std::string, std::less<>> gone_;
    std::map<std::string, Message> retired_;  ///< Documents that had more than there is now.
};

}  // namespace d2m
