#include "gateway/loop/descriptor.hpp"

#include <array>
#include <cerrno>
#include <system_error>

#include <unistd.h>

namespace d2m {

Descriptor::~Descriptor() {
    if (number_ >= 0) {
        ::close(number_);
    }
}

std::expected<Bytes, std::string> read_waiting(int descriptor) {
    std::array<Byte, 512> buffer{};
    const ssize_t count = ::read(descriptor, buffer.data(), buffer.size());
    if (count > 0) {
        return to_bytes(ByteView{buffer}.first(static_cast<std::size_t>(count)));
    }
    if (count == 0) {
        return std::unexpected("the other end hung up");
    }
    if (errno == EAGAIN || errno == EINTR) {
        return Bytes{};
    }
    return std::unexpected(last_system_error());
}

std::expected<void, std::string> write_whole(int descriptor, ByteView bytes) {
    const ssize_t count = ::write(descriptor, bytes.data(), bytes.size());
    if (std::cmp_equal(count, bytes.size())) {
        return {};
    }
    return std::unexpected(count >= 0 || errno == EAGAIN ? "it takes no more bytes"
                                                         : last_system_error());
}

std::string last_system_error() {
    return std::generic_category().message(errno);
}

}  // namespace d2m
