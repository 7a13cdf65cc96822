#pragma once

#include "adapters/binary/pieces.hpp"
#include "protocols/frame_stream.hpp"

namespace d2m {

/// What differs between the frames of one layout.
struct FrameContent {
    std::optional<Address> address;
    Bytes command;
    Bytes data;                 ///< Or whatever is in the place of {*}.
    std::size_t open_size = 0;  ///< In a frame that was read, of the piece whose size varies.
};

/// What is known of a frame before it is read.
struct Expectation {
    ByteView command;
    bool takes_any_command = false;  ///< Then only the size of `command` counts.
    /// For a layout without a length: the size of the data, or the least if a fixed byte ends it.
    std::size_t data_size = 0;
    std::optional<std::size_t> frame_size;
    bool ignores_length = false;  ///< It needs `frame_size`.
    bool ignores_checksum = false;
};

/// A template for a whole frame, such as "8C 00 {command} {length+01} {data} {sum}".
class Layout {
public:
    /// The error gives the cause and the fix.
    static std::expected<Layout, std::string> parse(std::string_view text);

    [[nodiscard]] Bytes render(const FrameContent& content) const;
    /// For the frame at the start of the bytes. It looks at no more than one frame's worth.
    [[nodiscard]] Parsed<FrameContent> match(ByteView bytes, const Expectation& expected) const;

    [[nodiscard]] const std::vector<FramePiece>& pieces() const { return pieces_; }
    /// The first of that type, or null.
    [[nodiscard]] const FramePiece* find(FramePiece::Type type) const;
    /// Where one of its pieces starts in a frame that it has matched.
    [[nodiscard]] std::size_t offset_of(const FramePiece& piece, const FrameContent& content) const;
    /// What the length and the checksum of a frame should be, before any offset is added.
    [[nodiscard]] std::size_t length_of(std::size_t command_size, std::size_t data_size) const;
    [[nodiscard]] std::uint32_t checksum_of(ByteView frame, const FrameContent& content) const;

    /// How many bits of a frame the layout and its command dictate.
    [[nodiscard]] std::size_t fixed_bits(std::size_t command_size) const;
    /// The same, with those of a checksum that can be relied on.
    [[nodiscard]] std::size_t checked_bits(std::size_t command_size) const;
    /// Whether a frame shows where its data ends.
    [[nodiscard]] bool shows_data_size() const;
    /// Whether a frame has this byte of its command, counted from 0.
    [[nodiscard]] bool shows_command_byte(std::size_t index) const;

private:
    enum class Fit : std::uint8_t { whole, so_far, wrong_start, wrong_end };

    [[nodiscard]] std::optional<std::size_t> size_by_length(ByteView bytes,
                                                            std::size_t command_size) const;
    [[nodiscard]] std::size_t frame_size(std::size_t command_size, std::size_t data_size) const;
    Fit fit(ByteView bytes, const Expectation& expected, std::size_t data_size,
            FrameContent& content) const;
    bool take(const FramePiece& piece, ByteView field, const Expectation& expected,
              std::size_t data_size, FrameContent& content) const;

    std::vector<FramePiece> pieces_;
    bool has_open_piece_ = false;
    bool is_sized_by_length_ = false;  ///< It comes ahead of the open piece, and counts it.
    bool has_end_mark_ = false;
};

}  // namespace d2m
