#pragma once

#include "gateway/tunnel/layers.hpp"

namespace d2m::test {

/// A WebSocket layer whose handshake is over.
std::unique_ptr<Layer> open_websocket();

}  // namespace d2m::test
