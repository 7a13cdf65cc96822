#pragma once

#include <expected>
#include <string>
#include <utility>

#include "protocols/bytes.hpp"

namespace d2m {

/// Owns a file descriptor.
class Descriptor {
public:
    explicit Descriptor(int number = -1) : number_(number) {}
    Descriptor(Descriptor&& other) noexcept : number_(other.release()) {}
    Descriptor& operator=(Descriptor&& other) noexcept {
        std::swap(number_, other.number_);
        return *this;
    }
    ~Descriptor();

    explicit operator bool() const { return number_ >= 0; }
    [[nodiscard]] int number() const { return number_; }
    int release() { return std::exchange(number_, -1); }

private:
    int number_;
};

/// An open descriptor, or in words why there is none.
using Opened = std::expected<Descriptor, std::string>;

/// What a non-blocking descriptor has waiting, possibly nothing. An error means that it has closed.
std::expected<Bytes, std::string> read_waiting(int descriptor);
/// For a frame, which any working descriptor takes at once and whole.
std::expected<void, std::string> write_whole(int descriptor, ByteView bytes);

/// `errno` in words.
std::string last_system_error();

}  // namespace d2m
