#pragma once

#include <memory>

#include "gateway/settings/settings.hpp"

namespace d2m {

/// How one connection carries the bytes of a serial line. This base class carries them unchanged.
class Transport {
public:
    struct Unwrapped {
        Bytes data;    ///< From the serial line.
        Bytes late;    ///< From the serial line too, but known to answer an earlier request.
        Bytes answer;  ///< To send back to the server at once.
    };

    Transport() = default;
    Transport(const Transport&) = delete;
    Transport& operator=(const Transport&) = delete;
    virtual ~Transport() = default;

    /// What to send as soon as the connection is open.
    [[nodiscard]] virtual Bytes opening() const { return {}; }
    /// Whether the server has yet to finish setting up its line.
    [[nodiscard]] virtual bool is_negotiating() const { return false; }
    /// The speed that the server says its line has.
    [[nodiscard]] virtual std::optional<int> baud() const { return std::nullopt; }
    virtual Bytes wrap(ByteView frame) { return to_bytes(frame); }
    virtual Unwrapped unwrap(ByteView bytes) { return {to_bytes(bytes)}; }
};

/// For a serial server in Telnet mode, which is asked to set its port to this format.
std::unique_ptr<Transport> make_telnet_transport(const LineFormat& format);
/// For a Modbus TCP converter. The rest of the gateway goes on seeing Modbus RTU frames.
std::unique_ptr<Transport> make_modbus_tcp_transport();

}  // namespace d2m
