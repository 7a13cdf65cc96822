#pragma once

#include <expected>
#include <memory>
#include <string>
#include <vector>

#include <sys/socket.h>

#include "gateway/loop/event_loop.hpp"
#include "support/networks.hpp"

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

/// The same on this thread, however long it takes.
NameLookup::Found look_up_now(const std::string& host);
/// Leaves out the addresses that a limit does not allow. It is an error if none is left.
NameLookup::Found within(const std::optional<NetworkLimit>& limit, NameLookup::Found found);

/// Whether a host is an IPv4 or IPv6 address, rather than a name.
bool is_numeric_address(const std::string& host);

/// A numeric address and a port, as the system takes them.
class SocketAddress {
public:
    /// Anything but a numeric address gives one that no socket can be made for.
    SocketAddress(const std::string& address, int port);

    /// `type` is `SOCK_STREAM` or `SOCK_DGRAM`.
    [[nodiscard]] Descriptor make_socket(int type) const;
    [[nodiscard]] const sockaddr* data() const {
        return reinterpret_cast<const sockaddr*>(&bytes_);
    }
    [[nodiscard]] socklen_t size() const { return size_; }

private:
    sockaddr_storage bytes_{};
    socklen_t size_ = 0;
};

}  // namespace d2m
