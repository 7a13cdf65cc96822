#include "gateway/tunnel/tunnel.hpp"

namespace d2m {

Tunnel::Tunnel(std::vector<std::unique_ptr<Layer>> layers) : layers_(std::move(layers)) {
    start_next();
}

void Tunnel::start_next() {
    if (started_ < layers_.size() && (started_ == 0 || layers_[started_ - 1]->is_open())) {
        send_below(started_, layers_[started_]->greeting());
        ++started_;
    }
}

void Tunnel::send_below(std::size_t layer, std::string bytes) {
    for (; layer > 0 && !bytes.empty(); --layer) {
        bytes = layers_[layer - 1]->wrap(bytes);
    }
    output_ += bytes;
}

Tunnel::Received Tunnel::receive(std::string_view bytes) {
    Received received{std::string{bytes}};
    for (std::size_t layer = 0; layer < started_ && !received.data.empty(); ++layer) {
        Layer::Passed passed = layers_[layer]->receive(received.data);
        send_below(layer, std::move(passed.down));
        received.data = std::move(passed.up);
        // The higher layer's word came first on the wire.
        if (passed.end) {
            received.end = std::move(passed.end);
        }
        start_next();
    }
    return received;
}

void Tunnel::close() {
    for (; started_ > 0; --started_) {
        if (Layer& layer = *layers_[started_ - 1]; layer.is_open()) {
            send_below(started_ - 1, layer.farewell());
        }
    }
}

std::optional<std::string> Tunnel::failure() const {
    for (const auto& layer : layers_) {
        if (auto cause = layer->failure()) {
            return cause;
        }
    }
    return std::nullopt;
}

std::optional<std::string> Tunnel::explain_stop(std::string_view how) const {
    for (const auto& layer : layers_) {
        if (auto explanation = layer->explain_stop(how)) {
            return explanation;
        }
    }
    return std::nullopt;
}

}  // namespace d2m
