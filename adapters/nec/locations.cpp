#include <algorithm>

#include <fmt/core.h>

#include "adapters/nec/nec.hpp"
#include "protocols/nec.hpp"

namespace d2m {
namespace {

std::string describe_parameter(const Location& location) {
    std::string words = "VCP " + to_hex(location.code, "-");
    if (!location.selector.empty()) {
        const auto [selector, value] = selection_for(location);
        words += fmt::format(" after {} = {}", to_hex(selector.code, "-"), from_big_endian(value));
    }
    return words;
}

std::string describe_optional(const Location& location) {
    return "optional " + to_hex(location.code);
}

/// For a parameter that shows one of several things, such as sensors.
void load_selector(TableReader select, Locations& locations) {
    select.require("vcp", "0x0278");
    select.require("value", "1");
    for (const char* key : {"vcp", "value"}) {
        append(
            locations.read->selector,
            to_big_endian(static_cast<std::size_t>(select.integer(key, 0, 0xFFFF).value_or(0)), 2));
    }
    select.reject_unknown_keys();
    locations.write.reset();
}

}  // namespace

const Space nec_parameter{.describe = describe_parameter, .word_size = 2};
const Space nec_command{.word_size = 2, .is_command = true};
const Space nec_optional_set{
    .describe = describe_optional, .is_acknowledged = false, .is_addressed = false};

Locations load_nec_locations(TableReader& entry, const Meaning& meaning, const Model& /*model*/) {
    if (entry.node("optional") != nullptr) {
        return load_numbered(entry, "optional", nec_optional_set, 1);
    }
    if (!entry.has("get") && !entry.has("set")) {
        entry.require("vcp", "0x0010");
        Locations locations = load_numbered(entry, "vcp", nec_parameter, 2);
        if (entry.node("select") != nullptr) {
            load_selector(entry.table("select"), locations);
        }
        return locations;
    }
    Locations locations = load_commands(entry, nec_command, 2, 2);
    if (locations.read && meaning.kind == Kind::text && locations.read->code.size() == 2 &&
        locations.read->code[0] == nec::read_text) {
        locations.most_bytes = nec::most_message_bytes - 2;
    } else if (locations.read && !std::ranges::equal(locations.read->code, nec::power_status)) {
        entry.report(
            "get",
            R"(the reply to this command cannot be decoded; use "01 D6", "C2 xx" for text, or vcp)");
    }
    return locations;
}

}  // namespace d2m
