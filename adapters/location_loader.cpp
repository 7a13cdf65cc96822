#include "adapters/location_loader.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "protocols/modbus_rtu.hpp"
#include "protocols/nec.hpp"
#include "protocols/sicp.hpp"

namespace d2m {
namespace {

std::optional<Bytes> load_bytes(TableReader& entry, std::string_view key) {
    constexpr std::size_t most_bytes = 16;
    const TomlNode* node = entry.node(key);
    if (node == nullptr) {
        return std::nullopt;
    }
    if (node->type == TomlNode::Type::integer && node->number >= 0 && node->number <= 0xFF) {
        return Bytes{static_cast<Byte>(node->number)};
    }
    auto bytes = from_hex(node->text);
    if (!bytes || bytes->empty() || bytes->size() > most_bytes) {
        entry.report(key, fmt::format(R"({} must be 1 to {} bytes in hex, such as "19" or "A1 00")",
                                      key, most_bytes));
        return std::nullopt;
    }
    return bytes;
}

/// A register or parameter, which has one number for reading and writing.
Locations load_numbered(TableReader& entry, std::string_view key, Space space, std::size_t width) {
    const int number = entry.integer(key, 0, width == 1 ? 0xFF : 0xFFFF).value_or(0);
    const Location location{space, to_big_endian(static_cast<std::size_t>(number), width)};
    return {location, location, width,
            space == Space::modbus_registers ? 2 * modbus::most_registers : width};
}

/// A pair of commands, either of which may be missing.
Locations load_commands(TableReader& entry, Space space, std::size_t usual_width,
                        std::size_t most_bytes) {
    Locations locations{.usual_width = usual_width, .most_bytes = most_bytes};
    if (auto code = load_bytes(entry, "get")) {
        locations.read = Location{space, std::move(*code)};
    }
    if (auto code = load_bytes(entry, "set")) {
        locations.write = Location{space, std::move(*code)};
    }
    return locations;
}

Locations load_modbus(TableReader& entry) {
    entry.require("register", "0x06");
    return load_numbered(entry, "register", Space::modbus_registers, 2);
}

Locations load_sicp(TableReader& entry) {
    if (!entry.has("set")) {
        entry.require("get", R"("19")");
    }
    Locations locations = load_commands(entry, Space::sicp_command, 1, sicp::most_data_bytes);
    const Bytes suffix = load_bytes(entry, "set_suffix").value_or(Bytes{});
    if (locations.write) {
        locations.write->suffix = suffix;
    }
    const Bytes report_suffix = load_bytes(entry, "report_suffix").value_or(Bytes{});
    if (locations.read) {
        locations.read->suffix = report_suffix;
    }
    return locations;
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

Locations load_nec(TableReader& entry, Kind kind) {
    if (entry.node("optional") != nullptr) {
        return load_numbered(entry, "optional", Space::nec_optional, 1);
    }
    if (!entry.has("get") && !entry.has("set")) {
        entry.require("vcp", "0x0010");
        Locations locations = load_numbered(entry, "vcp", Space::nec_parameter, 2);
        if (entry.node("select") != nullptr) {
            load_selector(entry.table("select"), locations);
        }
        return locations;
    }
    Locations locations = load_commands(entry, Space::nec_command, 2, 2);
    if (locations.read && kind == Kind::text && locations.read->code.size() == 2 &&
        locations.read->code[0] == nec::read_text) {
        locations.most_bytes = nec::most_message_bytes - 2;
    } else if (locations.read && !std::ranges::equal(locations.read->code, nec::power_status)) {
        entry.report(
            "get",
            R"(the reply to this command cannot be decoded; use "01 D6", "C2 xx" for text, or vcp)");
    }
    return locations;
}

/// Takes away what `access` or the attribute's kind rules out.
void restrict_access(TableReader& entry, Kind kind, Locations& locations) {
    const std::vector<std::string> names{"rw", "r", "w"};
    const std::string& access = names[entry.choice("access", names).value_or(0)];
    const bool had_any = locations.read || locations.write;
    if (access == "w" || kind == Kind::action) {
        locations.read.reset();
    }
    if (access == "r" || kind == Kind::text) {
        locations.write.reset();
    }
    if (had_any && !locations.read && !locations.write) {
        entry.report("access",
                     "this leaves nothing to read or write; text can only be read, and an action "
                     "only written");
    }
    if (locations.write && !locations.read && !is_acknowledged(*locations.write)) {
        entry.report(
            "optional",
            "only reading back can confirm a write of the optional set; use a readable attribute");
    }
}

}  // namespace

Locations load_locations(TableReader& entry, Protocol protocol, Kind kind) {
    Locations locations;
    switch (protocol) {
        case Protocol::modbus_rtu:
            locations = load_modbus(entry);
            break;
        case Protocol::sicp:
        case Protocol::sized_sicp:
        case Protocol::sized_sicp_no_group:
            locations = load_sicp(entry);
            break;
        case Protocol::nec:
            locations = load_nec(entry, kind);
            break;
    }
    restrict_access(entry, kind, locations);
    return locations;
}

bool names_a_location(const TomlNode& entry) {
    const auto keys = {"register", "vcp", "optional", "get", "set"};
    return std::ranges::any_of(keys,
                               [&](std::string_view key) { return entry.find(key) != nullptr; });
}

}  // namespace d2m
