#include "protocols/layer_stack.hpp"

#include <algorithm>

namespace d2m {

LayerStack::LayerStack(std::vector<std::unique_ptr<Layer>> layers) : layers_(std::move(layers)) {
    start_next();
}

void LayerStack::start_next() {
    if (started_ < layers_.size() && (started_ == 0 || layers_[started_ - 1]->is_open())) {
        send_below(started_, layers_[started_]->greeting());
        ++started_;
    }
}

void LayerStack::send_below(std::size_t layer, std::string bytes) {
    for (; layer > 0 && !bytes.empty(); --layer) {
        bytes = layers_[layer - 1]->wrap(bytes);
    }
    output_ += bytes;
}

Layer::Passed LayerStack::receive(std::string_view bytes) {
    Layer::Passed received{.up = std::string{bytes}};
    for (std::size_t layer = 0; layer < started_ && !received.up.empty(); ++layer) {
        Layer::Passed passed = layers_[layer]->receive(received.up);
        send_below(layer, std::move(passed.down));
        received.up = std::move(passed.up);
        received.late += passed.late;
        received.has_news = received.has_news || passed.has_news;
        // The higher layer's word came first on the wire.
        if (passed.end) {
            received.end = std::move(passed.end);
        }
        start_next();
    }
    return received;
}

void LayerStack::give_up() {
    for (const auto& layer : layers_) {
        layer->give_up();
    }
}

bool LayerStack::is_negotiating() const {
    return std::ranges::any_of(layers_, &Layer::is_negotiating);
}

void LayerStack::close() {
    for (; started_ > 0; --started_) {
        if (Layer& layer = *layers_[started_ - 1]; layer.is_open()) {
            send_below(started_ - 1, layer.farewell());
        }
    }
}

std::optional<std::string> LayerStack::failure() const {
    for (const auto& layer : layers_) {
        if (auto cause = layer->failure()) {
            return cause;
        }
    }
    return std::nullopt;
}

std::optional<std::string> LayerStack::explain_stop(std::string_view how) const {
    for (const auto& layer : layers_) {
        if (auto explanation = layer->explain_stop(how)) {
            return explanation;
        }
    }
    return std::nullopt;
}

}  // namespace d2m
