#pragma once

#include <memory>
#include <utility>
#include <vector>

#include "protocols/layer.hpp"

namespace d2m {

/// A stack of layers, from the one next to the connection upwards. Each starts its handshake when
/// the one below it is open. With no layers, bytes pass through as they are.
class LayerStack {
public:
    explicit LayerStack(std::vector<std::unique_ptr<Layer>> layers = {});

    /// What is for the other end goes to `take_output`.
    Layer::Passed receive(std::string_view bytes);
    /// For a stack that is open.
    void send(std::string_view data) { send_below(layers_.size(), std::string{data}); }
    /// Ends each open layer in good order, from the top down. Nothing more is sent after that.
    void close();
    /// See `Layer::give_up`.
    void give_up();
    /// See `Layer::failure`.
    [[nodiscard]] std::optional<std::string> failure() const;
    /// What is to be written to the connection. There may be some after any other call.
    std::string take_output() { return std::exchange(output_, {}); }

    [[nodiscard]] bool is_empty() const { return layers_.empty(); }
    [[nodiscard]] bool is_negotiating() const;
    [[nodiscard]] bool is_open() const { return layers_.empty() || layers_.back()->is_open(); }
    /// See `Layer::explain_stop`.
    [[nodiscard]] std::optional<std::string> explain_stop(std::string_view how) const;

private:
    void start_next();
    void send_below(std::size_t layer, std::string bytes);

    std::vector<std::unique_ptr<Layer>> layers_;
    std::size_t started_ = 0;
    std::string output_;
};

}  // namespace d2m
