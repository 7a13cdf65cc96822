#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace d2m {

/// One protocol between a connection and what it carries, such as TLS below MQTT, or Telnet below a
/// display's frames. It serves one connection, and does no I/O.
class Layer {
public:
    struct Passed {
        std::string up;    ///< For the layer above.
        std::string down;  ///< For the other end.
        /// Set when nothing more can pass. It is empty if the other end closed in order, and
        /// otherwise gives the cause and the fix.
        std::optional<std::string> end;
        std::string late;       ///< From a display too, but known to answer an earlier request.
        bool has_news = false;  ///< The display has hinted that its state may have changed.
    };

    Layer() = default;
    Layer(const Layer&) = delete;
    Layer& operator=(const Layer&) = delete;
    virtual ~Layer() = default;

    /// The bytes that start the handshake.
    virtual std::string greeting() { return ""; }
    virtual Passed receive(std::string_view bytes) = 0;
    /// For a layer that is open.
    virtual std::string wrap(std::string_view bytes) = 0;
    /// Nobody waits any longer for an answer to what was last wrapped.
    virtual void give_up() {}

    /// The bytes that end the connection in good order. It is called once, on a layer that is open.
    virtual std::string farewell() { return ""; }
    /// The cause, once `wrap` has had to drop bytes.
    [[nodiscard]] virtual std::optional<std::string> failure() const { return std::nullopt; }
    /// Whether the handshake is over.
    [[nodiscard]] virtual bool is_open() const { return true; }
    /// Whether it is open, but would rather wait for the other end to agree to its settings.
    [[nodiscard]] virtual bool is_negotiating() const { return false; }
    /// The cause and the fix, if this layer knows the likely reason why the other end has stopped.
    /// `how` is what it did, such as "closed the connection".
    [[nodiscard]] virtual std::optional<std::string> explain_stop(std::string_view /*how*/) const {
        return std::nullopt;
    }
};

}  // namespace d2m
