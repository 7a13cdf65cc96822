#include "adapters/model/location.hpp"

namespace d2m {

bool adjoins(const Location& first, const Location& second) {
    return first.space->is_memory && second.space == first.space &&
           from_big_endian(first.code) + (first.size / first.space->word_size) ==
               from_big_endian(second.code);
}

std::string describe_location(const Location& location) {
    const auto describe = location.space->describe;
    return describe != nullptr ? describe(location) : to_hex(location.code);
}

std::string describe_data(const Location& location, ByteView data) {
    const auto describe = location.space->describe_data;
    return describe != nullptr ? describe(location, data) : "[" + to_hex(data) + "]";
}

std::pair<Location, Bytes> selection_for(const Location& read) {
    const ByteView selector = read.selector;
    const std::size_t size = selector.size() - read.code.size();
    return {{read.space, to_bytes(selector.first(read.code.size())), size},
            to_bytes(selector.last(size))};
}

}  // namespace d2m
