#include "adapters/templates/slots.hpp"

#include <algorithm>

namespace d2m {

std::uint32_t slot_at(ByteView data, std::size_t first_byte) {
    return first_byte + slot_size <= data.size()
               ? from_big_endian(data.subspan(first_byte, slot_size))
               : 0;
}

void put_slot(Bytes& data, std::size_t first_byte, std::uint32_t code) {
    if (first_byte + slot_size <= data.size()) {
        std::ranges::copy(to_big_endian(code, slot_size),
                          std::span{data}.subspan(first_byte).begin());
    }
}

}  // namespace d2m
