#pragma once

#include <string>

#include "gateway/loop/event_loop.hpp"

namespace d2m {

/// One attempt to connect, name look-up included, that never blocks the loop. Destroy it to cancel.
class TcpConnect {
public:
    TcpConnect(EventLoop& loop, const std::string& host, int port,
               std::function<void(Opened)> on_done);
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
/// The next connection that is waiting, if any.
Descriptor accept_tcp(int listening);

}  // namespace d2m
