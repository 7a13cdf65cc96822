#pragma once

#include <optional>
#include <string>
#include <vector>

#include "protocols/frame_stream.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/fixtures.hpp"

namespace d2m::test {

struct Turn {
    std::string request;
    std::string reply;  ///< Empty for silence.
};

/// What goes over the wire for an order, in bytes that come from a manual.
struct Transcript {
    std::string order;  ///< As for `order_from`.
    std::vector<Turn> turns;
    std::string outcome;  ///< The values read, or each result's status: "volume=17", "ok ok".
};

/// Gives the orders to one real bus. It must send exactly these requests and, given these replies,
/// come to these outcomes.
void check_gateway(std::string_view model, const std::vector<Transcript>& transcripts);

/// A simulated display that holds the values read must give exactly these replies.
void check_simulator(std::string_view model, const Transcript& transcript);

/// A frame must decode to what encodes to the same bytes: whole, cut at any point, byte by byte,
/// and behind noise. With any one bit flipped it must not decode, unless it has no checksum.
template <typename Frame>
void check_codec(const Bytes& wire, Parsed<Frame> (*parse)(ByteView), Bytes (*encode)(const Frame&),
                 bool has_checksum = true) {
    INFO(to_hex(wire));
    const auto frames_in = [&](const std::vector<Bytes>& pieces) {
        FrameStream stream;
        Lines frames;
        for (const Bytes& piece : pieces) {
            stream.feed(piece);
            while (const auto frame = stream.next(parse)) {
                frames.push_back(to_hex(encode(*frame)));
            }
        }
        return frames;
    };
    const Lines once{to_hex(wire)};
    std::vector<Bytes> single_bytes;
    for (std::size_t cut = 0; cut < wire.size(); ++cut) {
        const Bytes start = to_bytes(ByteView{wire}.first(cut));
        CHECK(frames_in({start, to_bytes(ByteView{wire}.subspan(cut))}) == once);
        single_bytes.push_back({wire[cut]});
        if (!has_checksum) {
            continue;
        }
        // One time in 256, SICP's checksum lets a cut frame and the start of the next pass as one.
        CHECK(frames_in({start, wire, wire}).back() == once.front());
        for (unsigned bit = 0; bit < 8; ++bit) {
            Bytes damaged = wire;
            damaged[cut] ^= static_cast<Byte>(1U << bit);
            if (const auto parsed = parse(damaged); parsed && parsed->size == wire.size()) {
                FAIL_CHECK("this damaged frame was accepted: " << to_hex(damaged));
            }
        }
    }
    CHECK(frames_in(single_bytes) == once);
    CHECK(frames_in({hex("00 FF 01 03 FA 21 A6 0D"), wire}) == once);
    CHECK(frames_in({concatenate(wire, wire)}) == Lines{once.front(), once.front()});
}

}  // namespace d2m::test
