#pragma once

#include <functional>
#include <string_view>

#include <fmt/format.h>

namespace d2m::dashboard {

/// Passes a long text on in pieces, so that it is never in memory as a whole.
class Output {
public:
    /// `send` returns false once nobody is listening.
    explicit Output(std::function<bool(std::string_view)> send) : send_(std::move(send)) {}

    template <typename... Arguments>
    void add(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
        constexpr std::size_t piece = std::size_t{64} * 1024;
        fmt::format_to(fmt::appender{buffer_}, format, std::forward<Arguments>(arguments)...);
        if (buffer_.size() >= piece) {
            flush();
        }
    }

    bool flush() {
        is_open_ = is_open_ && (buffer_.size() == 0 || send_({buffer_.data(), buffer_.size()}));
        buffer_.clear();
        return is_open_;
    }
    [[nodiscard]] bool is_open() const { return is_open_; }

private:
    std::function<bool(std::string_view)> send_;
    fmt::memory_buffer buffer_;
    bool is_open_ = true;
};

}  // namespace d2m::dashboard
