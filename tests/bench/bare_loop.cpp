// The least that a program can do to make a gateway's requests: write each at its moment, and read
// the reply. It parses nothing, publishes nothing and has no timeouts.
//
// Each line of the input is "SECONDS HOST PORT HEX", in the order of time. It prints the processor
// time that the requests took, in seconds, without that of connecting.

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <ctime>
#include <deque>
#include <iostream>
#include <map>
#include <span>
#include <string>
#include <system_error>
#include <vector>

#include <arpa/inet.h>
#include <netinet/tcp.h>
#include <sys/epoll.h>
#include <unistd.h>

namespace {

struct Connection {
    int socket = -1;
    /// The first has been sent. The others became due before its reply.
    std::deque<const std::string*> unanswered;
};

struct Request {
    double at = 0;
    Connection* connection = nullptr;
    std::string frame;
};

void require(bool has_worked) {
    if (!has_worked) {
        throw std::system_error{errno, std::generic_category()};
    }
}

void connect_to(const std::string& host, std::uint16_t port, int epoll, Connection& connection) {
    const sockaddr_in address{AF_INET, htons(port), {::inet_addr(host.c_str())}, {}};
    const int yes = 1;
    epoll_event event{EPOLLIN, {.ptr = &connection}};
    connection.socket = ::socket(AF_INET, SOCK_STREAM, 0);
    if (connection.socket < 0) {
        throw std::system_error{errno, std::generic_category()};
    }
    // NOLINTNEXTLINE(cppcoreguidelines-pro-type-reinterpret-cast): as the socket interface needs.
    const auto* generic = reinterpret_cast<const sockaddr*>(&address);
    require(::connect(connection.socket, generic, sizeof address) == 0);
    require(::setsockopt(connection.socket, IPPROTO_TCP, TCP_NODELAY, &yes, sizeof yes) == 0);
    require(::epoll_ctl(epoll, EPOLL_CTL_ADD, connection.socket, &event) == 0);
}

std::vector<Request> read_requests(int epoll, std::map<std::string, Connection>& connections) {
    std::vector<Request> requests;
    double at = 0;
    std::string host;
    std::uint16_t port = 0;
    std::string hex;
    while (std::cin >> at >> host >> port >> hex) {
        Connection& connection = connections[host];
        if (connection.socket < 0) {
            connect_to(host, port, epoll, connection);
        }
        std::string frame;
        for (std::size_t digit = 0; digit < hex.size(); digit += 2) {
            frame += static_cast<char>(std::stoi(hex.substr(digit, 2), nullptr, 16));
        }
        requests.push_back({at, &connection, frame});
    }
    return requests;
}

void send_first(const Connection& connection) {
    const std::string& frame = *connection.unanswered.front();
    require(::write(connection.socket, frame.data(), frame.size()) > 0);
}

void replay(int epoll, const std::vector<Request>& requests) {
    const auto start = std::chrono::steady_clock::now();
    const auto now = [&] {
        return std::chrono::duration<double>{std::chrono::steady_clock::now() - start}.count();
    };
    auto next = requests.begin();
    for (std::size_t replies = 0; replies < requests.size();) {
        const double wait_s = next == requests.end() ? 1 : std::max(next->at - now(), 0.0);
        std::array<epoll_event, 64> events{};
        const int count = ::epoll_wait(epoll, events.data(), events.size(),
                                       static_cast<int>(std::ceil(1000 * wait_s)));
        require(count >= 0);
        for (const epoll_event& event : std::span{events}.first(static_cast<std::size_t>(count))) {
            Connection& connection = *static_cast<Connection*>(event.data.ptr);
            std::array<char, 256> reply{};
            require(::read(connection.socket, reply.data(), reply.size()) > 0);
            ++replies;
            connection.unanswered.pop_front();
            if (!connection.unanswered.empty()) {
                send_first(connection);
            }
        }
        for (const double moment = now(); next != requests.end() && next->at <= moment; ++next) {
            next->connection->unanswered.push_back(&next->frame);
            if (next->connection->unanswered.size() == 1) {
                send_first(*next->connection);
            }
        }
    }
}

}  // namespace

int main() try {
    const int epoll = ::epoll_create1(0);
    std::map<std::string, Connection> connections;
    const std::vector<Request> requests = read_requests(epoll, connections);
    const std::clock_t before = std::clock();
    replay(epoll, requests);
    std::cout << static_cast<double>(std::clock() - before) / CLOCKS_PER_SEC << '\n';
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 1;
}
