#include "adapters/binary/layout.hpp"

#include <algorithm>
#include <bit>
#include <limits>
#include <utility>

#include <fmt/core.h>

namespace d2m {
namespace {

/// Each size is tried, so this bounds the time that noise can take.
constexpr std::size_t longest_data_before_end_mark = 128;

std::size_t size_of(const FramePiece& piece, std::size_t command_size, std::size_t data_size) {
    if (piece.type == FramePiece::Type::command) {
        return std::min(piece.end, command_size) - std::min(piece.first, command_size);
    }
    return piece.is_open() ? data_size : piece.form.size;
}

bool holds_data(const FramePiece& piece) {
    return piece.type == FramePiece::Type::data || piece.type == FramePiece::Type::rest;
}

std::optional<std::string> objection_to_pieces(const std::vector<FramePiece>& pieces) {
    using enum FramePiece::Type;
    const auto count = [&](FramePiece::Type type) {
        return std::ranges::count(pieces, type, &FramePiece::type);
    };
    if (count(value) > 0) {
        return "{} belongs into the key data; write {data} here";
    }
    if (count(data) > 1 || count(address) > 1 || count(length) > 1 || count(checksum) > 1) {
        return "a field comes twice; only {command} may, so write ?? for each byte of the other";
    }
    if (std::ranges::count_if(pieces, &FramePiece::is_open) > 1) {
        return "two fields have no fixed size; give the data one, as in {data:2}, or remove {*}";
    }
    const bool counts_any = std::ranges::any_of(pieces, &FramePiece::is_counted);
    if (count(length) > 0 ? !counts_any && std::ranges::none_of(pieces, holds_data) : counts_any) {
        return "{length} and ( ) belong together; put ( ) around the bytes that {length} counts";
    }
    if (count(checksum) == 0 && std::ranges::any_of(pieces, &FramePiece::is_checked)) {
        return "[ ] marks what a checksum covers, but there is none; add one, such as {sum}";
    }
    return std::nullopt;
}

}  // namespace

std::expected<Layout, std::string> Layout::parse(std::string_view text) {
    auto parsed = parse_pieces(text);
    if (!parsed) {
        return std::unexpected(parsed.error());
    }
    std::vector<FramePiece>& pieces = *parsed;
    if (auto objection = objection_to_pieces(pieces)) {
        return std::unexpected(std::move(*objection));
    }
    // Without brackets, the length counts the data, and the checksum covers all that is ahead of
    // it.
    const bool counts_any = std::ranges::any_of(pieces, &FramePiece::is_counted);
    bool is_checked = std::ranges::none_of(pieces, &FramePiece::is_checked);
    Layout layout;
    bool has_had_length = false;
    for (FramePiece& piece : pieces) {
        is_checked = is_checked && piece.type != FramePiece::Type::checksum;
        piece.is_checked = piece.is_checked || is_checked;
        piece.is_counted = piece.is_counted || (!counts_any && holds_data(piece));
        has_had_length = has_had_length || piece.type == FramePiece::Type::length;
        if (piece.is_open()) {
            layout.has_open_piece_ = true;
            layout.is_sized_by_length_ = has_had_length && piece.is_counted;
        } else if (layout.has_open_piece_ && piece.fixed.mask != 0) {
            layout.has_end_mark_ = true;
        }
    }
    layout.pieces_ = std::move(pieces);
    return layout;
}

const FramePiece* Layout::find(FramePiece::Type type) const {
    const auto found = std::ranges::find(pieces_, type, &FramePiece::type);
    return found != pieces_.end() ? &*found : nullptr;
}

std::size_t Layout::offset_of(const FramePiece& piece, const FrameContent& content) const {
    std::size_t offset = 0;
    for (const FramePiece& earlier : std::span{pieces_.data(), &piece}) {
        offset += size_of(earlier, content.command.size(), content.open_size);
    }
    return offset;
}

std::size_t Layout::frame_size(std::size_t command_size, std::size_t data_size) const {
    std::size_t size = 0;
    for (const FramePiece& piece : pieces_) {
        size += size_of(piece, command_size, data_size);
    }
    return size;
}

std::size_t Layout::length_of(std::size_t command_size, std::size_t data_size) const {
    std::size_t length = 0;
    for (const FramePiece& piece : pieces_) {
        length += piece.is_counted ? size_of(piece, command_size, data_size) : 0;
    }
    return length;
}

std::uint32_t Layout::checksum_of(ByteView frame, const FrameContent& content) const {
    const std::size_t open_size = frame.size() - frame_size(content.command.size(), 0);
    Bytes covered;
    for (const FramePiece& piece : pieces_) {
        const std::size_t size = size_of(piece, content.command.size(), open_size);
        if (piece.is_checked && piece.type == FramePiece::Type::checksum) {
            covered.resize(covered.size() + size);
        } else if (piece.is_checked) {
            append(covered, frame.first(size));
        }
        frame = frame.subspan(size);
    }
    return find(FramePiece::Type::checksum)->rule->of(covered);
}

Bytes Layout::render(const FrameContent& content) const {
    using enum FramePiece::Type;
    const std::size_t open_size = find(rest) != nullptr ? 0 : content.data.size();
    std::size_t checksum_at = 0;
    Bytes frame;
    for (const FramePiece& piece : pieces_) {
        const std::size_t size = size_of(piece, content.command.size(), open_size);
        const std::size_t end = frame.size() + size;
        if (piece.type == fixed) {
            frame.push_back(piece.fixed.value);
        } else if (piece.type == command) {
            for (std::size_t index = piece.first; frame.size() < end; ++index) {
                frame.push_back(static_cast<Byte>(content.command[index] + piece.form.offset));
            }
        } else if (piece.type == address) {
            append(frame, piece.form.spell(content.address.value_or(0)));
        } else if (piece.type == length) {
            append(frame, piece.form.spell(static_cast<std::int64_t>(
                              length_of(content.command.size(), open_size))));
        } else if (piece.type == data) {
            append(frame, content.data);
        } else if (piece.type == checksum) {
            checksum_at = frame.size();
        }
        frame.resize(end);
    }
    if (const FramePiece* piece = find(checksum)) {
        std::ranges::copy(piece->form.spell(checksum_of(frame, content)),
                          std::span{frame}.subspan(checksum_at).begin());
    }
    return frame;
}

/// False if the bytes are not what the piece stands for. A field may be cut short by the input's
/// end.
bool Layout::take(const FramePiece& piece, ByteView field, const Expectation& expected,
                  std::size_t data_size, FrameContent& content) const {
    using enum FramePiece::Type;
    if (piece.type == command) {
        for (std::size_t index = 0; index < field.size(); ++index) {
            content.command[piece.first + index] =
                static_cast<Byte>(field[index] - piece.form.offset);
        }
        return expected.takes_any_command || std::ranges::equal(content.command, expected.command);
    }
    if (piece.type == data || (piece.type == rest && find(data) == nullptr)) {
        content.data = to_bytes(field);
    }
    if (holds_data(piece) || field.size() < piece.form.size) {
        return true;
    }
    if (piece.type == address) {
        const std::int64_t number = piece.form.read(field).value_or(-1);
        content.address = static_cast<Address>(number);
        return number >= 0 && number <= std::numeric_limits<Address>::max();
    }
    if (piece.type == length && !expected.ignores_length) {
        return std::cmp_equal(piece.form.read(field).value_or(-1),
                              length_of(expected.command.size(), data_size));
    }
    return piece.fixed.accepts(field.front());
}

Layout::Fit Layout::fit(ByteView bytes, const Expectation& expected, std::size_t data_size,
                        FrameContent& content) const {
    content = {.command = to_bytes(expected.command), .open_size = data_size};
    Fit misfit = Fit::wrong_start;
    std::size_t at = 0;
    ByteView checksum;
    for (const FramePiece& piece : pieces_) {
        const std::size_t size = size_of(piece, expected.command.size(), data_size);
        const ByteView field = bytes.subspan(at, std::min(size, bytes.size() - at));
        if (!take(piece, field, expected, data_size, content)) {
            return misfit;
        }
        if (field.size() < size) {
            return Fit::so_far;
        }
        if (piece.is_open()) {
            misfit = Fit::wrong_end;
        } else if (piece.type == FramePiece::Type::checksum && !expected.ignores_checksum) {
            checksum = field;
        }
        at += size;
    }
    if (at == 0) {
        return Fit::wrong_end;
    }
    if (checksum.empty()) {
        return Fit::whole;
    }
    const NumberForm& form = find(FramePiece::Type::checksum)->form;
    return form.read(checksum) == form.read(form.spell(checksum_of(bytes.first(at), content)))
               ? Fit::whole
               : Fit::wrong_end;
}

/// Nothing if the length is impossible. Until it has arrived, any size will do.
std::optional<std::size_t> Layout::size_by_length(ByteView bytes, std::size_t command_size) const {
    const FramePiece& length = *find(FramePiece::Type::length);
    const std::size_t at = offset_of(length, {.command = Bytes(command_size)});
    if (bytes.size() < at + length.form.size) {
        return 0;
    }
    const std::int64_t size = length.form.read(bytes.subspan(at)).value_or(-1) -
                              static_cast<std::int64_t>(length_of(command_size, 0));
    return size >= 0 && std::cmp_less_equal(size, longest_data)
               ? std::optional{static_cast<std::size_t>(size)}
               : std::nullopt;
}

Parsed<FrameContent> Layout::match(ByteView bytes, const Expectation& expected) const {
    if (!pieces_.empty() && !bytes.empty() && !pieces_.front().fixed.accepts(bytes.front())) {
        return invalid_frame;
    }
    const std::size_t command_size = expected.command.size();
    const std::size_t closed_size = frame_size(command_size, 0);
    std::optional<std::size_t> least = has_open_piece_ ? expected.data_size : 0;
    std::size_t most = 0;
    if (expected.frame_size) {
        const bool fits = has_open_piece_ ? *expected.frame_size >= closed_size
                                          : *expected.frame_size == closed_size;
        least = fits ? std::optional{*expected.frame_size - closed_size} : std::nullopt;
    } else if (is_sized_by_length_) {
        least = size_by_length(bytes, command_size);
    } else if (find(FramePiece::Type::rest) != nullptr) {
        least = 0;
    }
    if (!least) {
        return invalid_frame;
    }
    if (has_end_mark_ && !is_sized_by_length_ && !expected.frame_size) {
        most = longest_data_before_end_mark;
    }
    FrameContent content;
    for (std::size_t size = *least; size <= std::max(*least, most); ++size) {
        const Fit verdict = fit(bytes, expected, size, content);
        if (verdict == Fit::whole) {
            return Found<FrameContent>{std::move(content), closed_size + size};
        }
        if (verdict != Fit::wrong_end) {
            return verdict == Fit::so_far ? incomplete_frame : invalid_frame;
        }
    }
    return invalid_frame;
}

std::size_t Layout::fixed_bits(std::size_t command_size) const {
    std::size_t bits = 0;
    for (const FramePiece& piece : pieces_) {
        bits += piece.type == FramePiece::Type::command
                    ? 8 * size_of(piece, command_size, 0)
                    : static_cast<std::size_t>(std::popcount(piece.fixed.mask));
    }
    return bits;
}

std::size_t Layout::checked_bits(std::size_t command_size) const {
    const FramePiece* checksum = find(FramePiece::Type::checksum);
    const bool is_reliable = checksum != nullptr && !checksum->rule->misses_damage;
    return fixed_bits(command_size) + (is_reliable ? 8 * checksum->form.size : 0);
}

bool Layout::shows_data_size() const {
    return !has_open_piece_ || is_sized_by_length_ || has_end_mark_;
}

bool Layout::shows_command_byte(std::size_t index) const {
    return std::ranges::any_of(pieces_, [&](const FramePiece& piece) {
        return piece.type == FramePiece::Type::command && piece.first <= index && index < piece.end;
    });
}

}  // namespace d2m
