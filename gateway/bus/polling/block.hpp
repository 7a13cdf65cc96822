#pragma once

#include <ranges>
#include <string>
#include <vector>

#include "adapters/model/model.hpp"

namespace d2m {

/// The standard allows twice as many, but a command has to wait for the block in flight.
inline constexpr std::size_t most_block_bytes = 128;

/// The reads from `first` to `last` in one request. Only Modbus has more than one to a block.
struct Block {
    ReadId seed = 0;  ///< The read that it is sent for.
    ReadId first = 0;
    ReadId last = 0;

    static Block of(ReadId read) { return {read, read, read}; }
    [[nodiscard]] auto reads() const { return std::views::iota(first, last + 1); }
    [[nodiscard]] bool holds(ReadId read) const { return read >= first && read <= last; }
    [[nodiscard]] bool is_single() const { return first == last; }
};

std::vector<AttributeId> attributes_in(const Model& model, const Block& block);
Location location_of(const Model& model, const Block& block);
/// The part of a block's data that belongs to one of its reads.
ByteView data_of(const Model& model, const Block& block, ReadId read, ByteView data);

/// "power, volume", for the log.
std::string describe_block(const Model& model, const Block& block);
/// "power=ON, volume=30", for the log.
std::string describe_report(const Model& model, const Block& block, ByteView data);

}  // namespace d2m
