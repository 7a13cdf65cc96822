#pragma once

#include <expected>
#include <optional>
#include <string>

#include "adapters/login.hpp"
#include "gateway/loop/event_loop.hpp"
#include "gateway/simulator/simulated_line.hpp"

namespace d2m {

/// Puts a simulated line behind a pseudo-terminal or a TCP port, in real time.
class SimulatorPort {
public:
    /// With `access.is_lan`, each connection begins with the login of the displays' model.
    SimulatorPort(EventLoop& loop, SimulatedLine line, DisplayAccess access = {});

    /// Each returns the port as a configuration would name it. On a pseudo-terminal the displays
    /// hear nothing that is sent at another baud rate. Over TCP, a new client replaces the old one.
    std::expected<std::string, std::string> open_pseudo_terminal();
    std::expected<std::string, std::string> listen(const std::string& address, int port);

    SimulatedLine& line() { return line_; }
    /// Sends what is due. Call it after putting bytes on the line.
    void write_output();

private:
    void free_after_each_client(const char* path);
    void attach(Descriptor connection);
    void forget_connection();
    void read_input();
    [[nodiscard]] bool baud_matches() const;
    [[nodiscard]] TimePoint next_output_at() const;

    EventLoop* loop_;
    SimulatedLine line_;
    DisplayAccess access_;
    std::unique_ptr<LoginHost> host_;
    Timer timer_;
    Descriptor terminal_;  ///< The gateway's side, held open so that ours survives its absence.
    std::optional<Watch> closings_;
    std::optional<Watch> listening_;
    std::optional<Watch> connection_;
};

}  // namespace d2m
