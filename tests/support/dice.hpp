#pragma once

#include <cstdint>
#include <random>

#include "protocols/bytes.hpp"
#include "support/time.hpp"

namespace d2m::test {

/// Random choices that a seed repeats on every platform, which the standard's distributions do not.
class Dice {
public:
    explicit Dice(std::uint32_t seed) : engine_(seed) {}

    std::size_t below(std::size_t limit) { return engine_() % limit; }
    bool one_in(std::size_t count) { return below(count) == 0; }
    Duration up_to(Duration longest) {
        return std::chrono::milliseconds{below(static_cast<std::size_t>(longest / 1ms) + 1)};
    }
    Bytes bytes(std::size_t count) {
        Bytes made(count);
        for (Byte& byte : made) {
            byte = low_byte(below(256));
        }
        return made;
    }
    template <typename Range>
    decltype(auto) pick(Range&& range) {
        return range[below(range.size())];
    }

private:
    std::mt19937 engine_;
};

}  // namespace d2m::test
