#include "gateway/loop/stream.hpp"

#include <array>

#include <unistd.h>

namespace d2m {

Stream::Stream(EventLoop& loop, Descriptor socket, Handlers handlers)
    : handlers_(std::move(handlers)), socket_(loop, std::move(socket), [this] {
          flush();
          read();
      }) {}

/// It calls copies of the handlers, since they may destroy it.
void Stream::read() {
    if (is_paused_) {
        return;
    }
    std::array<char, std::size_t{32} * 1024> input;
    const ssize_t count = ::read(descriptor(), input.data(), input.size());
    if (count > 0) {
        std::function{handlers_.received}({input.data(), static_cast<std::size_t>(count)});
    } else if (count == 0 || (errno != EAGAIN && errno != EINTR)) {
        const std::error_code error{count == 0 ? 0 : errno, std::generic_category()};
        set_paused(true);
        std::function{handlers_.closed}(error);
    }
}

void Stream::flush() {
    if (output_.empty()) {
        return;
    }
    const ssize_t count = ::write(descriptor(), output_.data(), output_.size());
    if (count >= 0) {
        output_.erase(0, static_cast<std::size_t>(count));
    } else if (errno != EAGAIN && errno != EINTR) {
        output_.clear();
    }
    if (output_.empty()) {
        output_.shrink_to_fit();
    }
    socket_.wait_for(!is_paused_, !output_.empty());
}

void Stream::write(std::string_view bytes) {
    const bool awaits_room = !output_.empty();
    output_ += bytes;
    if (!awaits_room) {
        flush();
    }
}

void Stream::set_paused(bool is_paused) {
    is_paused_ = is_paused;
    socket_.wait_for(!is_paused_, !output_.empty());
}

}  // namespace d2m
