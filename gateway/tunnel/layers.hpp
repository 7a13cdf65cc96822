#pragma once

#include <memory>

#include "protocols/layer.hpp"
#include "support/url.hpp"

/// The layers between TCP and MQTT.
namespace d2m {

class TlsContext;

/// Asks an HTTP proxy for a connection to a host.
std::unique_ptr<Layer> make_proxy_layer(const Url& proxy, std::string_view host, int port);
/// Demands a certificate that is valid for this name or address.
std::unique_ptr<Layer> make_tls_layer(const TlsContext& context, std::string host);
std::unique_ptr<Layer> make_websocket_layer(std::string_view host, int port, std::string_view path,
                                            bool is_secure = false);

}  // namespace d2m
