#pragma once

#include "protocols/bytes.hpp"

namespace d2m {

// To the rest of the gateway, the data of a protocol that a model file describes is a row of
// *slots*, with one 32-bit number in each. The slot of a word holds the word's number, counted from
// 1, or 0 for a word that no attribute has. In a report, the data as it came follows the slots.

inline constexpr std::size_t slot_size = 4;
/// In a slot, for what has no number.
inline constexpr std::uint32_t unreadable_code = 0x7FFF'FFFF;
/// In a write's slot: one step up. The next code is one step down.
inline constexpr std::uint32_t first_step_code = unreadable_code - 2;
inline constexpr std::size_t most_words = 2000;

/// A slot that the data is too short for holds 0, and takes nothing.
std::uint32_t slot_at(ByteView data, std::size_t first_byte);
void put_slot(Bytes& data, std::size_t first_byte, std::uint32_t code);

}  // namespace d2m
