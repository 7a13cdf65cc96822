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
    void apply(const ChangeSet& changes);
    void reject_reload(std::string error);
    /// Finishes what is on the wire, gives every command its result and says `offline`, then calls
    /// back. That takes less than two seconds whatever the displays and the broker do.
    void stop(std::function<void()> on_stopped);
    /// Stores the last batch. Call it after the loop has ended.
    void finish();
    [[nodiscard]] bool is_stopping() const { return site_.is_stopping(); }
    /// Nothing while it is connected to the broker.
    [[nodiscard]] std::optional<std::string> why_offline() const;

private:
    std::unique_ptr<StateStore> make_store(const std::filesystem::path& folder);
    Site make_site(Config config, std::string version);
    void connect();
    void turn_ports();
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
