#include "gateway/loop/name_lookup.hpp"

#include <array>
#include <cstring>
#include <map>
#include <mutex>
#include <set>
#include <system_error>

#include <arpa/inet.h>
#include <netdb.h>
#include <pthread.h>

namespace d2m {

struct NameLookup::Waiter : std::enable_shared_from_this<Waiter> {
    Waiter(EventLoop& its_loop, std::string name, std::function<void(const Found&)> handler)
        : loop(&its_loop), host(std::move(name)), on_done(std::move(handler)) {}

    void deliver(const Found& found) {
        loop->post([weak = weak_from_this(), found] {
            if (const auto waiter = weak.lock()) {
                waiter->on_done(found);
            }
        });
    }

    EventLoop* loop;
    std::string host;
    std::function<void(const Found&)> on_done;
};

namespace {

/// The look-ups that are under way. One that hangs is joined, not started again.
struct Lookups {
    std::mutex mutex;
    std::map<std::string, std::set<NameLookup::Waiter*>> waiters_by_host;
};

/// Never destroyed, as a thread that hangs may outlive `main`.
Lookups& lookups() {
    static auto* const all = new Lookups;
    return *all;
}

/// The caller holds the mutex.
void tell_waiters(const std::string& host, const NameLookup::Found& found) {
    const auto entry = lookups().waiters_by_host.extract(host);
    for (NameLookup::Waiter* waiter : entry.mapped()) {
        waiter->deliver(found);
    }
}

/// `argument` is the host's key in the map, which stays until this thread takes it out.
void* look_up(void* argument) {
    const std::string host = *static_cast<const std::string*>(argument);
    const NameLookup::Found found = look_up_now(host);
    const std::scoped_lock lock{lookups().mutex};
    tell_waiters(host, found);
    return nullptr;
}

/// With the usual 8 MiB each, a few hundred stacks would fill a 32-bit address space.
int start_thread(const std::string& host) {
    constexpr std::size_t stack_bytes = std::size_t{512} * 1024;
    pthread_attr_t attributes{};
    ::pthread_attr_init(&attributes);
    ::pthread_attr_setstacksize(&attributes, stack_bytes);
    ::pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
    pthread_t thread{};
    const int error =
        ::pthread_create(&thread, &attributes, look_up, const_cast<std::string*>(&host));
    ::pthread_attr_destroy(&attributes);
    return error;
}

}  // namespace

NameLookup::NameLookup(EventLoop& loop, const std::string& host,
                       std::function<void(const Found&)> on_done)
    : waiter_(std::make_shared<Waiter>(loop, host, std::move(on_done))) {
    if (is_numeric_address(host)) {
        waiter_->deliver(std::vector{host});
        return;
    }
    const std::scoped_lock lock{lookups().mutex};
    const auto [entry, is_new] = lookups().waiters_by_host.try_emplace(host);
    entry->second.insert(waiter_.get());
    if (const int error = is_new ? start_thread(entry->first) : 0; error != 0) {
        tell_waiters(host, std::unexpected(std::generic_category().message(error)));
    }
}

NameLookup::~NameLookup() {
    const std::scoped_lock lock{lookups().mutex};
    if (const auto entry = lookups().waiters_by_host.find(waiter_->host);
        entry != lookups().waiters_by_host.end()) {
        entry->second.erase(waiter_.get());
    }
}

NameLookup::Found look_up_now(const std::string& host) {
    const addrinfo hints{.ai_socktype = SOCK_STREAM};
    addrinfo* first = nullptr;
    if (const int error = ::getaddrinfo(host.c_str(), nullptr, &hints, &first); error != 0) {
        return std::unexpected(error == EAI_SYSTEM ? last_system_error() : ::gai_strerror(error));
    }
    std::vector<std::string> addresses;
    for (const addrinfo* entry = first; entry != nullptr; entry = entry->ai_next) {
        std::array<char, NI_MAXHOST> text{};
        if (::getnameinfo(entry->ai_addr, entry->ai_addrlen, text.data(), text.size(), nullptr, 0,
                          NI_NUMERICHOST) == 0) {
            addresses.emplace_back(text.data());
        }
    }
    ::freeaddrinfo(first);
    return addresses;
}

NameLookup::Found within(const std::optional<NetworkLimit>& limit, NameLookup::Found found) {
    if (!limit || !found || found->empty()) {
        return found;
    }
    const std::string first = found->front();
    std::erase_if(*found, [&](const std::string& address) { return !limit->allows(address); });
    return found->empty() ? std::unexpected("it stands for " + first +
                                            ", which is outside networks in [setup]")
                          : found;
}

bool is_numeric_address(const std::string& host) {
    in6_addr parsed{};
    return ::inet_pton(host.contains(':') ? AF_INET6 : AF_INET, host.c_str(), &parsed) == 1;
}

SocketAddress::SocketAddress(const std::string& address, int port) {
    const addrinfo hints{.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
    addrinfo* found = nullptr;
    if (::getaddrinfo(address.c_str(), std::to_string(port).c_str(), &hints, &found) == 0) {
        size_ = found->ai_addrlen;
        std::memcpy(&bytes_, found->ai_addr, size_);
        ::freeaddrinfo(found);
    }
}

Descriptor SocketAddress::make_socket(int type) const {
    if (size_ == 0) {
        errno = EINVAL;
        return Descriptor{};
    }
    return Descriptor{::socket(bytes_.ss_family, type | SOCK_CLOEXEC | SOCK_NONBLOCK, 0)};
}

}  // namespace d2m
