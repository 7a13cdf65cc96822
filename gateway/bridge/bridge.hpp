#pragma once

#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "gateway/bridge/broker_session.hpp"
#include "gateway/bridge/command_parser.hpp"
#include "gateway/bridge/health.hpp"

namespace d2m {

/// An order, and the display that it is for.
struct Dispatch {
    std::size_t port = 0;
    DisplayId display = 0;
    Order order;
};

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
    std::vector<Dispatch> received(const Message& message, TimePoint now);
    void report(std::size_t port, std::span<const DisplayEvent> events);

    /// Call until it returns nothing, and again after any event and at `wake_at`.
    std::optional<BrokerRequest> next_request(TimePoint now);
    [[nodiscard]] TimePoint wake_at() const;

    /// Publishes the last results, then `offline`.
    void stop();
    [[nodiscard]] bool has_stopped() const;

private:
    /// A display, whose position among the members is also its page in the outbox.
    struct Member {
        std::size_t port = 0;
        DisplayId id = 0;
        const Display* display = nullptr;
    };

    static std::vector<Member> members_of(std::span<const Bus* const> buses);
    [[nodiscard]] std::vector<std::size_t> topics_per_page() const;
    [[nodiscard]] std::size_t bridge_page() const { return members_.size(); }
    [[nodiscard]] std::string topic(std::string_view name, std::string_view leaf) const;
    [[nodiscard]] Message bridge_info() const;
    [[nodiscard]] std::optional<Message> render_display(std::size_t page, std::size_t index) const;
    std::optional<Message> render_bridge(std::size_t index);

    void sweep(std::string_view name, std::string_view leaf);
    void watch_for_twin(const Message& info);
    [[nodiscard]] std::vector<std::size_t> addressees(std::string_view name) const;
    std::vector<Dispatch> dispatch_get(std::string_view name, std::string_view payload);
    std::vector<Dispatch> dispatch_set(std::string_view name,
                                       const std::expected<RawCommand, Verdict>& raw);
    void reject_unknown(std::string_view name, const std::string& id);
    bool may_complain();
    void publish_result(std::size_t page, const Verdict& verdict);

    std::string gateway_id_;
    std::string base_topic_;
    Identity identity_;
    std::vector<GroupConfig> groups_;
    std::vector<const Bus*> buses_;
    std::vector<Member> members_;
    std::vector<std::size_t> first_page_of_port_;
    std::unordered_map<std::string_view, std::size_t> page_by_key_;

    Outbox outbox_;
    BrokerSession session_;
    HealthReporter health_;
    TimePoint now_;
    TimePoint health_due_ = never;
    TimePoint complaints_until_ = long_ago;
    int complaints_ = 0;
    int twin_sightings_ = 0;
    bool stopping_ = false;
};

}  // namespace d2m
