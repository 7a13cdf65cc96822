#pragma once

#include <httplib.h>

namespace d2m {

/// cpp-httplib's server with what it lacks: limits on the size of a request's head, and on the time
/// that a request may take to arrive. A connection carries one request, so that a body which was
/// refused unread is never taken for the next.
class BoundedServer : public httplib::Server {
public:
    static constexpr std::size_t threads = 64;
    static constexpr std::size_t largest_body = std::size_t{1024} * 1024;

    BoundedServer();

    /// Call it once bound. The library's backlog of 5 is less than one page load opens.
    void lengthen_backlog() { ::listen(svr_sock_, 128); }

private:
    bool process_and_close_socket(socket_t socket) override;
    template <typename Self>
    static bool process(Self& server, httplib::Stream& stream,
                        const std::function<void(httplib::Request&)>& on_head);
};

}  // namespace d2m
