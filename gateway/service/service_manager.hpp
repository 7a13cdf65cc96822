#pragma once

#include <optional>

#include "gateway/loop/descriptor.hpp"
#include "gateway/loop/event_loop.hpp"

namespace d2m {

/// Tells systemd, if it has started this process, that the event loop runs: once for readiness, and
/// again and again for its watchdog. The protocol is one datagram each, as sd_notify(3) describes
/// it.
class ServiceManager {
public:
    explicit ServiceManager(EventLoop& loop);

    void stopping() const { tell("STOPPING=1"); }

private:
    void tell(std::string_view state) const;
    void beat();

    Descriptor socket_;
    std::string path_;
    std::optional<Duration> interval_;
    Timer timer_;
    bool is_ready_ = false;
};

}  // namespace d2m
