#pragma once

#include "adapters/binary/layout.hpp"

namespace d2m {

/// Bytes that mark a frame's start and end, and that are therefore replaced inside it. The length
/// and the checksum are those of the frame before that.
struct Escapes {
    struct Escape {
        Byte plain = 0;
        Bytes replacement;
    };
    std::vector<Escape> list;

    /// As those of `Layout`, but for the bytes on the wire.
    [[nodiscard]] Bytes render(const Layout& layout, const FrameContent& content) const;
    [[nodiscard]] Parsed<FrameContent> match(const Layout& layout, ByteView bytes,
                                             Expectation expected) const;
    /// A whole frame as it was before its bytes were replaced.
    [[nodiscard]] Bytes undo(ByteView frame) const;
};

}  // namespace d2m
