#pragma once

#include <algorithm>
#include <expected>
#include <optional>
#include <utility>

#include "protocols/bytes.hpp"

namespace d2m {

/// Why no frame starts at the first of some bytes.
enum class NoFrame : std::uint8_t {
    incomplete,
    begun,  ///< Incomplete, and so surely a frame's start that what follows can only be its data.
    invalid,
};

template <typename Frame>
struct Found {
    Frame frame;
    std::size_t size = 0;
};

/// What every codec's parser returns for the bytes at the start of its input.
template <typename Frame>
using Parsed = std::expected<Found<Frame>, NoFrame>;

inline constexpr std::unexpected<NoFrame> incomplete_frame{NoFrame::incomplete};
inline constexpr std::unexpected<NoFrame> invalid_frame{NoFrame::invalid};

/// Cuts frames out of bytes that arrive in any pieces, with noise between them. It never holds more
/// than the last piece and the start of one frame.
class FrameStream {
public:
    void feed(ByteView piece) { append(held_, piece); }

    /// Takes the first whole frame, and drops whatever came before it. Noise can look like the
    /// start of a long frame, so a start that is still incomplete does not hide a frame behind it.
    template <typename Parse>
    auto next(const Parse& parse) -> std::optional<decltype(parse(ByteView{})->frame)> {
        std::size_t first_possible_start = held_.size();
        for (std::size_t start = 0; start < held_.size(); ++start) {
            auto parsed = parse(ByteView{held_}.subspan(start));
            if (parsed) {
                drop_noise(start);
                drop(parsed->size);
                return std::move(parsed->frame);
            }
            if (parsed.error() != NoFrame::invalid) {
                first_possible_start = std::min(first_possible_start, start);
            }
            if (parsed.error() == NoFrame::begun) {
                break;
            }
        }
        drop_noise(first_possible_start);
        return std::nullopt;
    }

    /// The bytes that may yet become a frame.
    [[nodiscard]] ByteView held() const { return held_; }
    /// How many bytes belonged to no frame.
    [[nodiscard]] std::size_t noise_bytes() const { return noise_bytes_; }

private:
    void drop(std::size_t count) {
        held_.erase(held_.begin(), held_.begin() + static_cast<std::ptrdiff_t>(count));
    }

    void drop_noise(std::size_t count) {
        noise_bytes_ += count;
        drop(count);
    }

    Bytes held_;
    std::size_t noise_bytes_ = 0;
};

}  // namespace d2m
