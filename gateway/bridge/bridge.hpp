#pragma once

#include "gateway/bridge/announcer.hpp"
#include "gateway/bridge/health.hpp"
#include "gateway/bridge/routing.hpp"

namespace d2m {

/// The gateway's topics: turns messages into orders for the buses, and their events into messages.
/// Like a bus it does no I/O and reads no clock.
class Bridge {
public:
    /// `buses` run the configuration's ports, in order, and must outlive the bridge.
    Bridge(const Config& config, std::vector<const Bus*> buses, Identity identity, TimePoint now);
    Bridge(const Bridge&) = delete;
    Bridge& operator=(const Bridge&) = delete;
    ~Bridge() = default;

    [[nodiscard]] Message last_will() const;

    void connected(TimePoint now);
    void disconnected() { session_.disconnected(); }
    void completed(RequestId id, std::string_view error, TimePoint now) {
        session_.completed(id, error, now);
    }
    /// Every order has to reach its bus before any of those buses advances.
    std::vector<Dispatch> received(const Message& message, TimePoint now);
    void report(std::size_t port, std::span<const DisplayEvent> events);

    /// Call until it returns nothing, and again after any event and at `wake_at`.
    std::optional<BrokerRequest> next_request(TimePoint now);
    [[nodiscard]] TimePoint wake_at() const;

    /// Publishes the last results, then `offline`.
    void stop();
    [[nodiscard]] bool has_stopped() const;

private:
    // The outbox has a page for each member, then one for each group, then the bridge's own.
    [[nodiscard]] std::size_t group_page(std::size_t group) const {
        return directory_.members().size() + group;
    }
    [[nodiscard]] std::size_t bridge_page() const { return group_page(directory_.groups().size()); }
    [[nodiscard]] std::vector<std::size_t> topics_per_page() const;
    [[nodiscard]] std::string topic(std::string_view name, std::string_view leaf) const;

    std::optional<Message> render(std::size_t page, std::size_t index);
    [[nodiscard]] std::optional<Message> render_display(const Member& member,
                                                        std::size_t index) const;
    std::optional<Message> render_group(std::size_t group, std::size_t index);
    std::optional<Message> render_bridge(std::size_t index);
    void value_changed(MemberId id, AttributeId attribute);
    void mark_summaries(const Member& member);
    void follow(const Announcer::Actions& actions);

    void sweep(std::string_view name, std::string_view leaf);
    void watch_for_twin(const Message& info);
    std::vector<Dispatch> take_command(std::span<const std::string_view> levels,
                                       std::string_view payload);
    bool may_complain();
    void publish_result(MemberId member, const Verdict& verdict);

    std::string gateway_id_;
    std::string base_topic_;
    std::vector<const Bus*> buses_;
    Directory directory_;
    Message info_;
    Outbox outbox_;
    BrokerSession session_;
    Announcer announcer_;
    HealthReporter health_;
    std::vector<std::string> summaries_;  ///< As last published, by group.
    TimePoint now_;
    TimePoint health_due_ = never;
    TimePoint complaints_until_ = long_ago;
    std::uint64_t commands_ = 0;
    int complaints_ = 0;
    int twin_sightings_ = 0;
    bool stopping_ = false;
};

}  // namespace d2m
