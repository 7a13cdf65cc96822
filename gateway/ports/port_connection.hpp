#pragma once

#include <functional>
#include <memory>

#include "gateway/loop/event_loop.hpp"

namespace d2m {

/// An open port of any kind. No member blocks, and destroying it closes the port.
class PortConnection {
public:
    /// Called from the loop when `read` has something to say. It may destroy the connection.
    using OnInput = std::function<void()>;

    PortConnection() = default;
    PortConnection(const PortConnection&) = delete;
    PortConnection& operator=(const PortConnection&) = delete;
    virtual ~PortConnection() = default;

    /// What has arrived, possibly nothing. For both, an error says why the port has closed.
    virtual std::expected<Bytes, std::string> read() = 0;
    virtual std::expected<void, std::string> write(ByteView bytes) = 0;
};

/// The error names the cause and the fix.
using OpenedPort = std::expected<std::unique_ptr<PortConnection>, std::string>;

/// A socket or a tty.
class StreamConnection : public PortConnection {
public:
    StreamConnection(EventLoop& loop, Descriptor stream, OnInput on_input)
        : watch_(loop, std::move(stream), std::move(on_input)) {}

    std::expected<Bytes, std::string> read() override { return read_waiting(descriptor()); }
    std::expected<void, std::string> write(ByteView bytes) override {
        return write_whole(descriptor(), bytes);
    }

protected:
    [[nodiscard]] int descriptor() const { return watch_.descriptor(); }

private:
    Watch watch_;
};

}  // namespace d2m
