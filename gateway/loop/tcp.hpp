#pragma once

#include <optional>
#include <string>

#include "gateway/loop/name_lookup.hpp"

namespace d2m {

/// Why there is no connection.
struct ConnectFailure {
    enum class Step : std::uint8_t { name, host, port };
    Step step = Step::name;  ///< What could not be found or reached.
    std::string reason;      ///< The system's.
};

using Connected = std::expected<Descriptor, ConnectFailure>;

inline constexpr Duration usual_connect_timeout = 3s;

/// One attempt to connect to each of a host's addresses in turn, name look-up included, that never
/// blocks the loop. Destroy it to cancel.
class TcpConnect {
public:
    TcpConnect(EventLoop& loop, const std::string& host, int port,
               std::function<void(Connected)> on_done, Duration timeout = usual_connect_timeout,
               const std::optional<NetworkLimit>& limit = {});

private:
    void try_next(const ConnectFailure& last_failure);
    void attempt_ended(int error);
    void finish(Connected connected);

    EventLoop* loop_;
    int port_;
    Duration timeout_;
    std::function<void(Connected)> on_done_;
    std::vector<std::string> addresses_;
    Timer timer_;
    std::optional<NameLookup> lookup_;
    std::optional<Watch> socket_;
};

struct Listening {
    Descriptor descriptor;
    int port = 0;
};

/// Listens on a numeric address. Port 0 takes a free one.
std::expected<Listening, std::string> listen_tcp(const std::string& address, int port);
/// The IP address at the other end of a connection; empty if there is none.
std::string peer_of(int socket);
/// The next connection that is waiting, if any.
Descriptor accept_tcp(int listening);

}  // namespace d2m
