#pragma once

#include <functional>
#include <unordered_map>

#include "gateway/mqtt/mqtt_client.hpp"
#include "gateway/ports/port_driver.hpp"
#include "gateway/site/site.hpp"

namespace d2m {

/// Runs a site on real ports, a real broker and the real clocks.
class Gateway {
public:
    Gateway(EventLoop& loop, Config config, std::string version);

    void reload(Config config);
    void reject_reload(std::string error);
    /// Finishes what is on the wire, gives every command its result and says `offline`, then calls
    /// back. That takes less than two seconds whatever the displays and the broker do.
    void stop(std::function<void()> on_stopped);
    [[nodiscard]] bool is_stopping() const { return site_.is_stopping(); }
    /// Nothing while it is connected to the broker.
    [[nodiscard]] std::optional<std::string> why_offline() const;

private:
    void drive_new_ports();
    void connect();
    void turn_ports(const std::vector<Site::Port*>& ports);
    void turn_all_ports();
    void turn();

    EventLoop* loop_;
    Site site_;
    std::unordered_map<const Site::Port*, PortDriver> drivers_;
    std::unique_ptr<MqttClient> client_;
    std::unique_ptr<MqttClient> former_client_;  ///< Kept while Paho lets go of it.
    Timer timer_;
    Timer give_up_;
    std::string why_offline_;
    TimePoint alert_until_ = long_ago;
    TimePoint clock_check_at_ = long_ago;
    bool is_closed_ = false;
    std::function<void()> on_stopped_;
};

}  // namespace d2m
