#include "gateway/demo/programs.hpp"

#include <array>
#include <bit>
#include <csignal>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "gateway/config/config.hpp"
#include "gateway/loop/tcp.hpp"

namespace d2m {
namespace {

constexpr const char* loopback = "127.0.0.1";

/// Returns only if it fails.
void become(std::string program, std::vector<std::string> arguments) {
    std::vector<char*> words{program.data()};
    for (std::string& argument : arguments) {
        words.push_back(argument.data());
    }
    words.push_back(nullptr);
    ::execvp(program.c_str(), words.data());
}

}  // namespace

std::string become_dashboard(std::vector<std::string> arguments) {
    // The kernel says which file it has started, also where /proc is not mounted.
    std::error_code ignored;
    const auto folder =
        std::filesystem::canonical(std::bit_cast<const char*>(::getauxval(AT_EXECFN)), ignored)
            .parent_path();
    const auto installed = folder.parent_path() / "libexec/display2mqtt/display2mqtt-dashboard";
    become((folder / "display2mqtt-dashboard").string(), arguments);
    become(installed.string(), std::move(arguments));
    return fmt::format("cannot start {}: {}; install it there, or beside this program",
                       installed.string(), last_system_error());
}

TemporaryFolder::TemporaryFolder() {
    std::error_code error;
    std::string name = std::filesystem::temp_directory_path(error) / "display2mqtt-demo-XXXXXX";
    if (!error && ::mkdtemp(name.data()) != nullptr) {
        path_ = name;
    }
}

TemporaryFolder::~TemporaryFolder() {
    std::error_code ignored;
    remove_all(path_, ignored);
}

void Child::start(const std::function<void()>& become_other) {
    const pid_t process = ::fork();
    if (process == 0) {
        // Out of the terminal's process group, so that Ctrl-C lets the gateway say goodbye first.
        ::setpgid(0, 0);
        ::prctl(PR_SET_PDEATHSIG, SIGKILL);
        become_other();
        ::_exit(1);
    }
    process_ = std::max(process, 0);
}

std::expected<int, std::string> Child::start_broker(EventLoop& loop) {
    auto free = listen_tcp(loopback, 0);
    if (!free) {
        return std::unexpected("cannot find a free port: " + free.error());
    }
    free->descriptor = Descriptor{};
    // Started as root it would change user, which cancels the signal on our death.
    const std::string config = fmt::format(
        "listener {} {}\nallow_anonymous true\nuser root\nlog_dest none\nset_tcp_nodelay true\n",
        free->port, loopback);
    const Descriptor file{::memfd_create("mosquitto.conf", 0)};
    if (!file || !write_whole(file.number(), bytes_of(config))) {
        return std::unexpected("cannot start mosquitto: " + last_system_error());
    }
    start([&] {
        if (const Descriptor nowhere{::open("/dev/null", O_WRONLY | O_CLOEXEC)}) {
            ::dup2(nowhere.number(), STDERR_FILENO);
        }
        // Only root has /usr/sbin on its path.
        for (const char* program : {"mosquitto", "/usr/sbin/mosquitto"}) {
            become(program, {"-c", fmt::format("/proc/self/fd/{}", file.number())});
        }
    });
    if (process_ == 0 || !wait_until_listening(loop, free->port)) {
        return std::unexpected(
            "mosquitto did not start; install it with `sudo apt-get install mosquitto "
            "mosquitto-clients`");
    }
    return free->port;
}

bool Child::wait_until_listening(EventLoop& loop, int port) {
    const TimePoint deadline = read_clock() + 10s;
    bool listening = false;
    std::optional<TcpConnect> attempt;
    Timer timer{loop, [&] {
                    attempt.emplace(loop, loopback, port, [&](const Connected& connection) {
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

std::optional<std::string> Child::start_dashboard(const std::string& broker_url,
                                                  const std::string& listen,
                                                  const std::filesystem::path& data_folder) {
    std::array<int, 2> ends{-1, -1};
    const Descriptor output{::pipe2(ends.data(), O_CLOEXEC) == 0 ? ends[0] : -1};
    start([&] {
        ::dup2(ends[1], STDOUT_FILENO);
        static_cast<void>(std::signal(SIGTTOU, SIG_IGN));  // It shares the terminal for its log.
        for (const auto& [name, value] : read_environment()) {
            ::unsetenv(name.c_str());
        }
        fmt::print(
            stderr, "{}\n",
            become_dashboard({"dashboard", "--mqtt", broker_url, "--listen", listen, "--data-dir",
                              data_folder.string(), "--no-password", "--log-level", "warning"}));
    });
    ::close(ends[1]);
    const std::string line = text_of(read_waiting(output.number()).value_or(Bytes{}));
    return line.empty() ? std::nullopt : std::optional{line.substr(0, line.find('\n'))};
}

void Child::stop() {
    // Neither has anything worth saving, and Mosquitto can miss a gentler signal that comes as it
    // starts.
    if (process_ != 0) {
        ::kill(process_, SIGKILL);
        ::waitpid(process_, nullptr, 0);
    }
    process_ = 0;
}

}  // namespace d2m
