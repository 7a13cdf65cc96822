#pragma once

#include <expected>
#include <string>
#include <vector>

#include "gateway/loop/event_loop.hpp"

namespace d2m {

/// Finds a host's addresses without blocking the loop. Each name gets a thread of its own for as
/// long as the system takes, so a name that hangs delays only itself. Destroy it to cancel.
class NameLookup {
public:
    /// Numeric addresses in the system's order of preference, or the system's reason.
    using Found = std::expected<std::vector<std::string>, std::string>;

    /// `on_done` is called from the loop, and may destroy this.
    NameLookup(EventLoop& loop, const std::string& host, std::function<void(const Found&)> on_done);
    NameLookup(const NameLookup&) = delete;
    NameLookup& operator=(const NameLookup&) = delete;
    ~NameLookup();

    struct Waiter;

private:
    std::shared_ptr<Waiter> waiter_;
};

/// Whether a host is an IPv4 or IPv6 address, rather than a name.
bool is_numeric_address(const std::string& host);

}  // namespace d2m
