#pragma once

#include <expected>
#include <string>
#include <utility>

#include <sys/types.h>

#include "gateway/loop/event_loop.hpp"

namespace d2m {

/// A Mosquitto of our own on a free loopback port. It ends with this object, or with this process
/// however that ends, and leaves no file behind.
class PrivateBroker {
public:
    static std::expected<PrivateBroker, std::string> start(EventLoop& loop);

    PrivateBroker(PrivateBroker&& other) noexcept
        : process_(std::exchange(other.process_, 0)), port_(other.port_) {}
    PrivateBroker& operator=(PrivateBroker&&) = delete;
    ~PrivateBroker() { stop(); }

    [[nodiscard]] int port() const { return port_; }
    void stop();

private:
    PrivateBroker(pid_t process, int port) : process_(process), port_(port) {}

    bool wait_until_listening(EventLoop& loop);

    pid_t process_;
    int port_;
};

}  // namespace d2m
