#include "gateway/loop/stream.hpp"

#include <array>

#include <asio/io_context.hpp>
#include <asio/posix/stream_descriptor.hpp>

namespace d2m {

struct Stream::State : std::enable_shared_from_this<State> {
    State(asio::io_context& context, int descriptor, Handlers given)
        : socket(context, descriptor), handlers(std::move(given)) {}

    void read() {
        if (is_paused || !socket.is_open() || std::exchange(is_reading, true)) {
            return;
        }
        socket.async_read_some(
            asio::buffer(input),
            [self = shared_from_this()](const std::error_code& error, std::size_t count) {
                if (!self->socket.is_open()) {
                    return;
                }
                if (error) {
                    self->handlers.closed(error == asio::error::eof ? "" : error.message());
                    return;
                }
                self->handlers.received({self->input.data(), count});
                self->is_reading = false;
                self->read();
            });
    }

    void flush() {
        std::error_code error;
        const std::size_t count = socket.write_some(asio::buffer(output), error);
        output.erase(0, error && error != asio::error::would_block ? output.size() : count);
        if (output.empty()) {
            output.shrink_to_fit();
            return;
        }
        socket.async_wait(asio::posix::descriptor_base::wait_write,
                          [self = shared_from_this()](const std::error_code& /*error*/) {
                              if (self->socket.is_open()) {
                                  self->flush();
                              }
                          });
    }

    asio::posix::stream_descriptor socket;
    Handlers handlers;
    std::array<char, std::size_t{32} * 1024> input{};
    std::string output;
    bool is_reading = false;
    bool is_paused = false;
};

Stream::Stream(EventLoop& loop, Descriptor socket, Handlers handlers)
    : state_(std::make_shared<State>(loop.context(), socket.release(), std::move(handlers))) {
    std::error_code ignored;
    ignored = state_->socket.non_blocking(true, ignored);
    state_->read();
}

Stream::~Stream() {
    std::error_code ignored;
    ignored = state_->socket.close(ignored);
}

void Stream::write(std::string_view bytes) {
    const bool is_flushing = !state_->output.empty();
    state_->output += bytes;
    if (!is_flushing && !bytes.empty()) {
        state_->flush();
    }
}

std::size_t Stream::unwritten() const {
    return state_->output.size();
}

void Stream::set_paused(bool is_paused) {
    state_->is_paused = is_paused;
    state_->read();
}

}  // namespace d2m
