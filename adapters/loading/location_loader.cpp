#include "adapters/loading/location_loader.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "adapters/protocol.hpp"

namespace d2m {
namespace {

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
    if (locations.write && !locations.read && !locations.write->space->is_acknowledged) {
        entry.report(
            entry.has("optional") ? "optional" : "vcp",
            "only reading back can confirm a write to this location; use a readable attribute");
    }
}

}  // namespace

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

Locations load_numbered(TableReader& entry, std::string_view key, const Space& space,
                        std::size_t width) {
    const int number = entry.integer(key, 0, width == 1 ? 0xFF : 0xFFFF).value_or(0);
    const Location location{&space, to_big_endian(static_cast<std::size_t>(number), width)};
    return {location, location, width, width};
}

Locations load_commands(TableReader& entry, const Space& space, std::size_t usual_width,
                        std::size_t most_bytes) {
    Locations locations{.usual_width = usual_width, .most_bytes = most_bytes};
    if (auto code = load_bytes(entry, "get")) {
        locations.read = Location{&space, std::move(*code)};
    }
    if (auto code = load_bytes(entry, "set")) {
        locations.write = Location{&space, std::move(*code)};
    }
    return locations;
}

Locations load_locations(TableReader& entry, const Meaning& meaning, const Model& model) {
    Locations locations = model.protocol->load_locations(entry, meaning, model);
    restrict_access(entry, meaning.kind, locations);
    return locations;
}

bool names_a_location(const TomlNode& entry) {
    return std::ranges::any_of(protocols(), [&](const Protocol& protocol) {
        return std::ranges::any_of(protocol.location_keys, [&](std::string_view key) {
            return entry.find(key) != nullptr;
        });
    });
}

}  // namespace d2m
