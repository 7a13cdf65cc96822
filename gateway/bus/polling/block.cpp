#include "gateway/bus/polling/block.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "support/text.hpp"

namespace d2m {

std::vector<AttributeId> attributes_in(const Model& model, const Block& block) {
    std::vector<AttributeId> attributes;
    for (const ReadId read : block.reads()) {
        std::ranges::copy(model.reads[read].attributes, std::back_inserter(attributes));
    }
    return attributes;
}

Location location_of(const Model& model, const Block& block) {
    Location location = model.reads[block.first].location;
    for (ReadId read = block.first + 1; read <= block.last; ++read) {
        location.size += model.reads[read].location.size;
    }
    return location;
}

ByteView data_of(const Model& model, const Block& block, ReadId read, ByteView data) {
    if (block.is_single()) {
        return data;
    }
    return data.first(location_of(model, {read, block.first, read}).size)
        .last(model.reads[read].location.size);
}

std::string describe_block(const Model& model, const Block& block) {
    constexpr std::size_t most_names = 6;
    std::vector<std::string> names;
    for (const AttributeId id : attributes_in(model, block)) {
        names.push_back(model.attributes[id].name());
    }
    if (names.size() <= most_names + 1) {
        return join(names);
    }
    return fmt::format("{} and {} more", join(std::span{names}.first(most_names)),
                       names.size() - most_names);
}

std::string describe_report(const Model& model, const Block& block, ByteView data) {
    std::vector<std::string> values;
    for (const ReadId read : block.reads()) {
        for (const AttributeId id : model.reads[read].attributes) {
            const auto value =
                decode(model.attributes[id].encoding, data_of(model, block, read, data));
            values.push_back(
                fmt::format("{}={}", model.attributes[id].name(), value ? to_text(*value) : "?"));
        }
    }
    return join(values);
}

}  // namespace d2m
