#include "gateway/simulator/simulator_port.hpp"

#include <array>
#include <cstdlib>
#include <utility>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/inotify.h>
#include <sys/ioctl.h>
#include <termios.h>

#include "adapters/protocol.hpp"
#include "gateway/loop/tcp.hpp"
#include "support/url.hpp"

namespace d2m {

SimulatorPort::SimulatorPort(EventLoop& loop, SimulatedLine line, DisplayAccess access)
    : loop_(&loop),
      line_(std::move(line)),
      access_(std::move(access)),
      timer_(loop, [this] { write_output(); }) {}

std::expected<std::string, std::string> SimulatorPort::open_pseudo_terminal() {
    Descriptor ours{::posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC)};
    std::array<char, 64> path{};
    if (ours && ::unlockpt(ours.number()) == 0 &&
        ::ptsname_r(ours.number(), path.data(), path.size()) == 0) {
        terminal_ = Descriptor{::open(path.data(), O_RDWR | O_NOCTTY | O_CLOEXEC)};
    }
    termios settings{};
    if (!terminal_ || ::tcgetattr(terminal_.number(), &settings) != 0) {
        return std::unexpected("cannot make a pseudo-terminal: " + last_system_error());
    }
    ::cfmakeraw(&settings);
    ::cfsetspeed(&settings, static_cast<speed_t>(line_.settings().format.baud));
    ::tcsetattr(terminal_.number(), TCSANOW, &settings);
    attach(std::move(ours));
    free_after_each_client(path.data());
    return path.data();
}

std::expected<std::string, std::string> SimulatorPort::listen(const std::string& address,
                                                              int port) {
    auto listening = listen_tcp(address, port);
    if (!listening) {
        return std::unexpected(
            fmt::format("cannot listen on {} port {}: {}", address, port, listening.error()));
    }
    listening_.emplace(*loop_, std::move(listening->descriptor), [this] {
        if (Descriptor client = accept_tcp(listening_->descriptor())) {
            attach(std::move(client));
        }
    });
    const bool is_hdmi = line_.displays().front().model().protocol->wire.has_value();
    return (is_hdmi ? "hdmi-sim://" : "tcp://") + host_and_port(address, listening->port);
}

/// A real port stops being exclusive when its user closes it or is killed. This one would not,
/// because the simulator keeps it open.
void SimulatorPort::free_after_each_client(const char* path) {
    Descriptor closings{::inotify_init1(IN_CLOEXEC)};
    if (closings && ::inotify_add_watch(closings.number(), path, IN_CLOSE) >= 0) {
        closings_.emplace(*loop_, std::move(closings), [this] {
            static_cast<void>(read_waiting(closings_->descriptor()));
            ::ioctl(terminal_.number(), TIOCNXCL);
        });
    }
}

void SimulatorPort::attach(Descriptor connection) {
    connection_.emplace(*loop_, std::move(connection), [this] { read_input(); });
    forget_connection();
    host_ = make_login_host(line_.displays().front().model(), access_);
    if (host_) {
        static_cast<void>(write_whole(connection_->descriptor(), bytes_of(host_->greeting())));
    }
}

void SimulatorPort::forget_connection() {
    if (answers_per_connection(line_.displays().front().model(), access_)) {
        line_.drop_output(read_clock());
    }
}

bool SimulatorPort::baud_matches() const {
    termios present{};
    if (!terminal_ || ::tcgetattr(terminal_.number(), &present) != 0) {
        return true;
    }
    termios wanted = present;
    ::cfsetspeed(&wanted, static_cast<speed_t>(line_.settings().format.baud));
    return ::cfgetospeed(&present) == ::cfgetospeed(&wanted);
}

/// A serial line delivers byte by byte. A LAN port sends a reply in one piece, and clients rely on
/// it.
TimePoint SimulatorPort::next_output_at() const {
    return std::min(line_.next_change_at(),
                    terminal_ ? line_.next_byte_at() : line_.next_pause_at());
}

void SimulatorPort::read_input() {
    auto bytes = read_waiting(connection_->descriptor());
    bool hangs_up = !bytes;
    if (bytes && host_) {
        const LoginHost::Step step = host_->receive(text_of(*bytes));
        static_cast<void>(write_whole(connection_->descriptor(), bytes_of(step.answer)));
        bytes = bytes_of(step.data);
        hangs_up = step.hangs_up;
    }
    if (hangs_up) {
        connection_.reset();
        forget_connection();
    } else if (baud_matches()) {
        line_.receive(*bytes, read_clock());
        timer_.set(next_output_at());
    }
}

void SimulatorPort::write_output() {
    const Bytes bytes = line_.take_output(read_clock());
    // Like a real display, it does not mind if nobody listens.
    if (connection_ && !bytes.empty()) {
        static_cast<void>(write_whole(connection_->descriptor(),
                                      host_ ? bytes_of(host_->wrap(text_of(bytes))) : bytes));
    }
    timer_.set(next_output_at());
}

}  // namespace d2m
