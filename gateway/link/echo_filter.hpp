#pragma once

#include "adapters/adapter.hpp"

namespace d2m {

/// Removes the gateway's own requests from the input of a line that echoes them, as two-wire RS-485
/// adapters often do, and finds out by itself whether the line is one of those.
///
/// A Modbus display acknowledges a write by repeating it, so one copy of a write may be an echo or
/// an acknowledgement. Only other requests can tell, whether or not a display answers them. Until
/// one has, such a write has to wait for a read.
class EchoFilter {
public:
    [[nodiscard]] bool needs_read_before(const Request& request) const;

    void sent(const Request& request);
    /// The bytes without the echo. What may be the start of the echo is held back.
    Bytes filter(ByteView bytes);
    void replied();
    void timed_out();

    /// Whether the last request came back.
    [[nodiscard]] bool heard_echo() const { return has_echoed_; }

private:
    enum class Line : std::uint8_t { unknown, echoes, clean };

    Line line_ = Line::unknown;
    int reads_since_write_ = 0;
    int replies_without_echo_ = 0;

    // About the last request:
    Bytes frame_;
    Bytes matched_;  ///< The longest end of the input that the request starts with.
    std::size_t heard_ = 0;
    std::size_t reply_size_ = 0;
    bool is_ambiguous_ = false;
    bool is_text_ = false;
    bool is_garbled_ = false;  ///< Bytes that are not text have come, which may have been its echo.
    bool has_echoed_ = false;
};

}  // namespace d2m
