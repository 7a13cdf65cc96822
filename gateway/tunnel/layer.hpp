#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "support/url.hpp"

namespace d2m {

class TlsContext;

/// One of the protocols between TCP and MQTT, for one connection. It does no I/O.
class Layer {
public:
    struct Passed {
        std::string up;    ///< For the layer above.
        std::string down;  ///< For the other end.
        /// Set when nothing more can pass. It is empty if the other end closed in order, and
        /// otherwise gives the cause and the fix.
        std::optional<std::string> end;
    };

    Layer() = default;
    Layer(const Layer&) = delete;
    Layer& operator=(const Layer&) = delete;
    virtual ~Layer() = default;

    /// The bytes that start the handshake.
    virtual std::string greeting() = 0;
    virtual Passed receive(std::string_view bytes) = 0;
    /// For a layer that is open.
    virtual std::string wrap(std::string_view bytes) = 0;

    /// The bytes that end the connection in good order. It is called once, on a layer that is open.
    virtual std::string farewell() { return ""; }
    /// The cause, once `wrap` has had to drop bytes.
    [[nodiscard]] virtual std::optional<std::string> failure() const { return std::nullopt; }
    /// Whether the handshake is over.
    [[nodiscard]] virtual bool is_open() const = 0;
    /// The cause and the fix, if this layer is the likely reason why the other end has stopped.
    /// `how` is what it did, such as "closed the connection".
    [[nodiscard]] virtual std::optional<std::string> explain_stop(std::string_view how) const = 0;
};

/// Asks an HTTP proxy for a connection to a host.
std::unique_ptr<Layer> make_proxy_layer(const Url& proxy, std::string_view host, int port);
/// Demands a certificate that is valid for this name or address.
std::unique_ptr<Layer> make_tls_layer(const TlsContext& context, std::string host);
std::unique_ptr<Layer> make_websocket_layer(std::string_view host, int port, std::string_view path,
                                            bool is_secure = false);

}  // namespace d2m
