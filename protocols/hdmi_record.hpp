#pragma once

#include <chrono>

#include "protocols/cec.hpp"
#include "protocols/frame_stream.hpp"

/// What the gateway says to a CEC adapter or an I²C bus, and what it hears back. The kernel takes
/// whole messages for both, so this format is our own. It lets them travel as bytes like any other
/// port's, also to the simulator.
///
///     A7  size  kind  tag  expected  wait  address-high  address-low  shared  data...  crc  crc
namespace d2m::hdmi {

inline constexpr std::size_t most_data_bytes = 240;

struct Record {
    enum class Kind : std::uint8_t {
        // To the port:
        transmit,   ///< A CEC message. With no data, only its result is wanted.
        transfer,   ///< A write to a monitor's DDC/CI address, and maybe a read.
        read_edid,  ///< Its first block.
        // The results of those:
        done,            ///< The data is the reply, if one came.
        unacknowledged,  ///< Nobody has that address.
        no_hot_plug,     ///< The kernel sends no such message while hot-plug is low.
        failed,          ///< The data gives the cause and the fix.
        // Unasked:
        heard,  ///< A CEC message.
        state,  ///< The adapter's addresses have changed.
    };

    Kind kind = Kind::transmit;
    Bytes data;
    /// The opcode of the reply to a message, or how many bytes to read after a write. 0 is none.
    Byte expected = 0;
    /// The longest wait for that reply or a refusal, or the wait before that read. Up to 2.55 s.
    std::chrono::milliseconds wait{};
    Byte tag = 0;  ///< A result repeats it. With 0, no result is wanted.

    // From a CEC adapter:
    cec::PhysicalAddress physical_address = cec::no_physical_address;
    bool is_shared = false;  ///< Another program has set the adapter up, and answers for it.
};

inline Record failure(std::string_view cause_and_fix) {
    return {.kind = Record::Kind::failed, .data = bytes_of(cause_and_fix)};
}

/// It cuts off data that is too long.
Bytes encode(const Record& record);
Parsed<Record> parse(ByteView bytes);

}  // namespace d2m::hdmi
