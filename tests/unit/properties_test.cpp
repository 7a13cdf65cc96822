#include "tests/fuzz/targets.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/dice.hpp"

namespace d2m::test {
namespace {

/// An example with a few bytes changed, added, dropped or repeated.
Bytes mutated(Bytes input, Dice& dice) {
    for (std::size_t edits = dice.below(4); edits > 0 && !input.empty(); --edits) {
        Byte* const at = input.begin() + static_cast<std::ptrdiff_t>(dice.below(input.size()));
        const Byte byte = dice.one_in(2) ? dice.pick(input) : dice.bytes(1).front();
        const std::size_t kind = dice.below(4);
        if (kind == 0) {
            *at = byte;
        } else if (kind == 1) {
            input.insert(at, byte);
        } else if (kind == 2) {
            input.erase(at);
        } else {
            append(input, Bytes{at, input.end()});
        }
    }
    return input;
}

TEST_CASE("each fuzz target's properties hold for mutations of its examples") {
    Dice dice{1};
    for (const FuzzTarget& target : fuzz_targets()) {
        for (int round = 0; round < 1000; ++round) {
            const Bytes input = mutated(dice.pick(target.examples), dice);
            INFO(target.name << ": " << to_hex(input));
            REQUIRE_NOTHROW(target.run(input));
        }
    }
}

}  // namespace
}  // namespace d2m::test
