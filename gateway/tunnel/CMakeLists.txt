add_layer(tunnel
  SOURCES http.cpp proxy_layer.cpp tls_context.cpp tls_layer.cpp tunnel.cpp websocket_layer.cpp
  USES support
  PRIVATELY_USES OpenSSL::SSL)
