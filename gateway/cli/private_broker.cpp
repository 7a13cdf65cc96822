#include "gateway/cli/private_broker.hpp"

#include <array>
#include <csignal>
#include <optional>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "gateway/loop/tcp.hpp"

namespace d2m {
namespace {

constexpr const char* loopback = "127.0.0.1";

[[noreturn]] void become_mosquitto(std::string config_path) {
    // Out of the terminal's process group, so that Ctrl-C lets the gateway say goodbye first.
    ::setpgid(0, 0);
    ::prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (const int nowhere = ::open("/dev/null", O_WRONLY | O_CLOEXEC); nowhere >= 0) {
        ::dup2(nowhere, STDERR_FILENO);
    }
    std::string program = "mosquitto";
    std::string flag = "-c";
    const std::array<char*, 4> arguments{program.data(), flag.data(), config_path.data(), nullptr};
    ::execvp("mosquitto", arguments.data());
    ::execv("/usr/sbin/mosquitto", arguments.data());  // Which only root has on its path.
    ::_exit(1);
}

std::expected<int, std::string> free_port(EventLoop& loop) {
    const auto listening = listen_tcp(loop, loopback, 0);
    if (!listening) {
        return std::unexpected("cannot find a free port: " + listening.error());
    }
    return listening->port;
}

}  // namespace

std::expected<PrivateBroker, std::string> PrivateBroker::start(EventLoop& loop) {
    const auto port = free_port(loop);
    if (!port) {
        return std::unexpected(port.error());
    }
    // Started as root it would change user, which cancels the signal on our death.
    const std::string config = fmt::format(
        "listener {} {}\nallow_anonymous true\nuser root\nlog_dest none\nset_tcp_nodelay true\n",
        *port, loopback);
    const Descriptor file{::memfd_create("mosquitto.conf", 0)};
    const pid_t process =
        file && write_whole(file.number(), Bytes{config.begin(), config.end()}) ? ::fork() : -1;
    if (process < 0) {
        return std::unexpected("cannot start mosquitto: " + last_system_error());
    }
    if (process == 0) {
        become_mosquitto(fmt::format("/proc/self/fd/{}", file.number()));
    }

    PrivateBroker broker{process, *port};
    if (!broker.wait_until_listening(loop)) {
        return std::unexpected(
            "mosquitto did not start; install it with `sudo apt-get install mosquitto "
            "mosquitto-clients`");
    }
    return broker;
}

bool PrivateBroker::wait_until_listening(EventLoop& loop) {
    const TimePoint deadline = read_clock() + 10s;
    bool listening = false;
    std::optional<TcpConnect> attempt;
    Timer timer{loop, [&] {
                    attempt.emplace(loop, loopback, port_, [&](const Connected& connection) {
                        listening = connection.has_value();
                        if (::waitpid(process_, nullptr, WNOHANG) != 0) {
                            process_ = 0;
                        }
                        if (listening || process_ == 0 || read_clock() > deadline) {
                            loop.stop();
                        }
                        timer.set(read_clock() + 20ms);
                    });
                }};
    timer.set(long_ago);
    loop.run();
    return listening;
}

void PrivateBroker::stop() {
    if (process_ == 0) {
        return;
    }
    // It has nothing to save, and can miss a gentler signal that comes as it starts.
    ::kill(process_, SIGKILL);
    ::waitpid(std::exchange(process_, 0), nullptr, 0);
}

}  // namespace d2m
