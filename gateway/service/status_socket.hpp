#pragma once

#include "gateway/config/config.hpp"
#include "gateway/loop/event_loop.hpp"

/// Lets `health` and `purge` ask a gateway on the same machine how it is. A second login could put
/// the gateway off a broker that takes the user name as the client id.
///
/// The socket is in Linux's abstract name space, so it needs no writable folder and goes with the
/// process. It reads nothing, and writes one line to whoever connects.
namespace d2m {

class StatusSocket {
public:
    /// `why_offline` returns nothing while the gateway is online.
    StatusSocket(EventLoop& loop, const std::string& name,
                 std::function<std::optional<std::string>()> why_offline);

private:
    std::optional<Watch> listener_;
};

/// The same for every process that has this gateway's id and broker.
std::string status_socket_name(const Config& config);

struct GatewayStatus {
    bool is_online = false;
    std::string why_offline;
};

/// Nothing if no such gateway runs on this machine.
std::optional<GatewayStatus> ask_gateway(const Config& config);

}  // namespace d2m
