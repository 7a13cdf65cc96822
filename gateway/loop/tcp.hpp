#pragma once

#include <string>

#include "gateway/loop/event_loop.hpp"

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
               std::function<void(Connected)> on_done, Duration timeout = usual_connect_timeout);
    TcpConnect(const TcpConnect&) = delete;
    TcpConnect& operator=(const TcpConnect&) = delete;
    ~TcpConnect();

private:
    struct State;
    std::shared_ptr<State> state_;
};

struct Listening {
    Descriptor descriptor;
    int port = 0;
};

/// Listens on a numeric address. Port 0 takes a free one.
std::expected<Listening, std::string> listen_tcp(EventLoop& loop, const std::string& address,
                                                 int port);
/// The IP address at the other end of a connection; empty if there is none.
std::string peer_of(int socket);
/// The next connection that is waiting, if any.
Descriptor accept_tcp(int listening);
/// The same, but a connection from another process is dropped. Both ends send without delay.
Descriptor accept_from_this_process(int listening);

}  // namespace d2m
