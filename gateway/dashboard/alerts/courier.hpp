#pragma once

#include <functional>
#include <thread>

#include "gateway/dashboard/alerts/transfer.hpp"
#include "gateway/dashboard/fleet/document.hpp"
#include "gateway/dashboard/guarded.hpp"

namespace d2m::dashboard {

/// Carries out one transfer at a time on a thread of its own, so that a slow server holds up
/// nothing else. It remembers how the last one went.
class Courier {
public:
    /// `on_done` is called on that thread.
    void send(Transfer transfer, std::string title, std::function<void()> on_done);
    [[nodiscard]] bool is_busy() const { return thread_.joinable(); }
    /// Once for each transfer, when it has ended.
    std::optional<Outcome> take_outcome(WallTime now);
    void cancel() { thread_.request_stop(); }

    /// Null, or the `time`, `title` and `error` of the last transfer.
    Document last;

private:
    std::string title_;
    Guarded<std::optional<Outcome>> outcome_;
    std::jthread thread_;
};

}  // namespace d2m::dashboard
