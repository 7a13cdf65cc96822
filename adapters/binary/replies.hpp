#pragma once

#include "adapters/binary/format.hpp"

namespace d2m {

/// A frame from a display, as it concerns one request.
struct BinaryReply {
    std::optional<Reply> reply;  ///< Nothing if it does not answer the request.
    bool is_ignored = false;     ///< It is no answer, but no fault either.
    Address address = 0;
};

/// Finds out which of a model's templates the bytes from a display have.
class ReplyParser {
public:
    explicit ReplyParser(const Request& request);

    Parsed<BinaryReply> operator()(ByteView bytes) const;

    /// Whether noise could well pass for one of the replies.
    [[nodiscard]] bool has_tiny_form() const;

private:
    struct Best;

    void try_forms(const FrameForms& forms, ByteView bytes, Best& best) const;
    [[nodiscard]] std::optional<Reply> meaning_of(const FrameContent& content) const;
    [[nodiscard]] Parsed<BinaryReply> parse_other(ByteView bytes) const;
    [[nodiscard]] bool is_tiny(const FrameForm* form) const;

    const Request* request_;
    const BinaryCommand* command_;
    FrameContent sent_;
    std::size_t data_size_;
};

}  // namespace d2m
