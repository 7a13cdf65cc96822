#pragma once

#include <string>
#include <string_view>
#include <system_error>

#include "gateway/loop/event_loop.hpp"

namespace d2m {

/// A connected socket that carries more than a frame at a time. What the other end does not take at
/// once waits here. Like a `Watch`, it may be destroyed from within its own callbacks.
class Stream {
public:
    struct Handlers {
        std::function<void(std::string_view)> received;
        /// There is no error if the other end closed the connection in order.
        std::function<void(std::error_code)> closed;
    };

    Stream(EventLoop& loop, Descriptor socket, Handlers handlers);

    /// A failure shows as `closed`, after everything that had arrived has been received.
    void write(std::string_view bytes);
    /// How many bytes the system has not taken yet.
    [[nodiscard]] std::size_t unwritten() const { return output_.size(); }
    /// While it is paused nothing is read, so TCP makes the other end wait.
    void set_paused(bool is_paused);
    [[nodiscard]] int descriptor() const { return socket_.descriptor(); }

private:
    void flush();
    void read();

    Handlers handlers_;
    std::string output_;
    bool is_paused_ = false;
    Watch socket_;
};

}  // namespace d2m
