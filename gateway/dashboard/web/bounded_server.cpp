#include "gateway/dashboard/web/bounded_server.hpp"

#include <array>

#include <poll.h>

#include "gateway/loop/tcp.hpp"
#include "support/time.hpp"

namespace d2m {
namespace {

constexpr std::size_t largest_head = std::size_t{16} * 1024;
constexpr Duration time_for_request = 5s;
constexpr Duration time_for_write = 10s;

class BoundedStream final : public httplib::Stream {
public:
    explicit BoundedStream(int socket) : socket_(socket) {}

    void expect_body() { allowance_ = BoundedServer::largest_body; }

    bool is_readable() const override { return has(POLLIN, deadline_ - read_clock()); }
    bool is_writable() const override { return has(POLLOUT, time_for_write); }

    ssize_t read(char* into, std::size_t size) override {
        const ssize_t count = allowance_ > 0 && is_readable()
                                  ? ::recv(socket_, into, std::min(size, allowance_), MSG_DONTWAIT)
                                  : -1;
        allowance_ -= static_cast<std::size_t>(std::max<ssize_t>(count, 0));
        return count;
    }

    ssize_t write(const char* from, std::size_t size) override {
        return is_writable() ? ::send(socket_, from, size, MSG_DONTWAIT | MSG_NOSIGNAL) : -1;
    }

    /// Closing with input unread would reset the connection, and could take the answer with it.
    void finish() {
        ::shutdown(socket_, SHUT_WR);
        deadline_ = read_clock() + 500ms;
        allowance_ = 4 * BoundedServer::largest_body;
        std::array<char, 4096> unread{};
        while (read(unread.data(), unread.size()) > 0) {
        }
    }

    void get_remote_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
    void get_local_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
    socket_t socket() const override { return socket_; }

private:
    bool has(short event, Duration patience) const {
        pollfd wanted{socket_, event, 0};
        return patience >= 0s && ::poll(&wanted, 1, static_cast<int>(patience / 1ms)) > 0;
    }

    int socket_;
    std::size_t allowance_ = largest_head;
    TimePoint deadline_ = read_clock() + time_for_request;
};

}  // namespace

BoundedServer::BoundedServer() {
    new_task_queue = [] { return new httplib::ThreadPool{threads}; };
    set_payload_max_length(largest_body);
    set_tcp_nodelay(true);
    // The default also lets a second server share the port.
    set_socket_options([](socket_t socket) {
        const int yes = 1;
        ::setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
    });
}

/// A template, as the function to call differs between the versions in Debian 12 and 13.
template <typename Self>
bool BoundedServer::process(Self& server, httplib::Stream& stream,
                            const std::function<void(httplib::Request&)>& on_head) {
    bool closed = false;
    if constexpr (requires { server.process_request(stream, true, closed, on_head); }) {
        return server.process_request(stream, true, closed, on_head);
    } else {
        return server.process_request(stream, "", 0, "", 0, true, closed, on_head);
    }
}

bool BoundedServer::process_and_close_socket(socket_t socket) {
    const Descriptor owner{socket};
    BoundedStream stream{socket};
    const bool served = process(*this, stream, [&](httplib::Request& request) {
        stream.expect_body();
        request.remote_addr = peer_of(socket);
        request.ranges.clear();  // Many of them would multiply an answer.
        // Brotli at the library's setting takes seconds for a large answer, on a Raspberry Pi.
        if (const auto accepted = request.headers.find("Accept-Encoding");
            accepted != request.headers.end()) {
            accepted->second = accepted->second.contains("gzip") ? "gzip" : "";
        }
    });
    stream.finish();
    return served;
}

}  // namespace d2m
