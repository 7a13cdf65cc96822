#pragma once

#include <functional>

#include "gateway/mqtt/mqtt_client.hpp"
#include "gateway/ports/port_driver.hpp"
#include "gateway/service/state_store.hpp"
#include "gateway/site/site.hpp"

namespace d2m {

/// Runs a site on real ports, a real broker, a real disk and the real clocks.
class Gateway {
public:
    Gateway(EventLoop& loop, Config config, std::string version);

    [[nodiscard]] const std::shared_ptr<const Config>& config() const { return site_.config(); }
    /// Call `turn_ports` after changing anything there.
    [[nodiscard]] Site& site() { return site_; }
    void turn_ports();
    void apply(const ChangeSet& changes, std::string_view by = "");
    void reject_reload(std::string error);
    /// Finishes what is on the wire, gives every command its result and says `offline`, then calls
    /// back. That takes less than two seconds whatever the displays and the broker do.
    void stop(std::function<void()> on_stopped);
    /// Stores the last batch. Call it after the loop has ended.
    void finish();
    [[nodiscard]] bool is_stopping() const { return site_.is_stopping(); }
    /// Nothing while it is connected to the broker.
    [[nodiscard]] std::optional<std::string> why_offline() const;

    /// For a request of `[setup]`, while that is enabled.
    std::function<void(const std::string& operation, const Message&)> on_request;

private:
    std::unique_ptr<StateStore> make_store(const std::filesystem::path& folder);
    Site make_site(Config config, std::string version);
    void connect();
    void receive(const Message& message);
    void turn();

    EventLoop* loop_;
    std::unique_ptr<StateStore> store_;  ///< Null without a `state_dir`.
    Site site_;
    PortDrivers drivers_;
    std::optional<MqttClient> client_;
    Timer timer_;
    Timer give_up_;
    std::string why_offline_;

    TimePoint clock_check_at_ = long_ago;
    bool is_closed_ = false;
    std::function<void()> on_stopped_;
};

}  // namespace d2m
