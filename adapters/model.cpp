#include "adapters/model.hpp"

#include <algorithm>

#include <fmt/format.h>

namespace d2m {

bool adjoins(const Location& first, const Location& second) {
    return first.space == Space::modbus_registers && second.space == first.space &&
           from_big_endian(first.code) + (first.size / 2) == from_big_endian(second.code);
}

bool is_acknowledged(const Location& write) {
    return write.space != Space::nec_optional;
}

std::string describe_location(const Location& location) {
    const ByteView code = location.code;
    switch (location.space) {
        case Space::modbus_registers:
            return "register " + to_hex(code[0] == 0 ? code.last(1) : code, "");
        case Space::nec_parameter:
            if (!location.selector.empty()) {
                const auto [selector, value] = selection_for(location);
                return fmt::format("VCP {} after {} = {}", to_hex(code, "-"),
                                   to_hex(selector.code, "-"), from_big_endian(value));
            }
            return "VCP " + to_hex(code, "-");
        case Space::nec_optional:
            return "optional " + to_hex(code);
        default:
            return to_hex(code);
    }
}

std::pair<Location, Bytes> selection_for(const Location& read) {
    const ByteView selector = read.selector;
    return {{Space::nec_parameter, to_bytes(selector.first(2)), 2}, to_bytes(selector.last(2))};
}

std::string_view Attribute::access() const {
    if (!write) {
        return "r";
    }
    return read ? "rw" : "w";
}

std::optional<AttributeId> Model::find(std::string_view attribute) const {
    const auto found = std::ranges::find(attributes, attribute, &Attribute::name);
    if (found == attributes.end()) {
        return std::nullopt;
    }
    return static_cast<AttributeId>(found - attributes.begin());
}

std::vector<std::string> Model::attribute_names() const {
    std::vector<std::string> names(attributes.size());
    std::ranges::transform(attributes, names.begin(), &Attribute::name);
    return names;
}

bool Model::must_be_alone() const {
    return std::ranges::any_of(
        reads, [](const Read& read) { return read.location.space == Space::nec_optional; });
}

const std::vector<std::string>& protocol_names() {
    static const std::vector<std::string> names{"modbus_rtu", "sicp", "nec", "sized_sicp",
                                                "sized_sicp_no_group"};
    return names;
}

}  // namespace d2m
