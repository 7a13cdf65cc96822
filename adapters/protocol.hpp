#pragma once

#include <span>

#include "adapters/adapter.hpp"
#include "adapters/location_loader.hpp"
#include "adapters/simulation/responder.hpp"

namespace d2m {

/// Something that a display says in place of any reply, and that only its owner can put right.
struct Obstacle {
    std::string_view bytes;
    std::string_view reason;  ///< The cause and the fix, as a sentence without its full stop.
};

/// Everything that differs between protocols. protocol_table.cpp has one row for each, and
/// docs/adding-a-protocol.md explains how to add one.
struct Protocol {
    std::string name;  ///< In model files.
    const Adapter* adapter = nullptr;
    /// Reads where an attribute is, from its entry in a model file.
    Locations (*load_locations)(TableReader& entry, Kind kind) = nullptr;
    /// An entry with one of these keys names a location.
    std::vector<std::string_view> location_keys;
    Addressing addresses;
    /// The displays' side, for the simulator: one for each kind of frame.
    std::vector<Responder> responders;
    std::vector<Obstacle> obstacles;

    /// `modbus-tcp://` and `set-address` work, and frames need 3.5 characters between them.
    bool is_modbus = false;
    /// A frame starts with a fixed byte. Without one, other protocols' bytes can pass for a frame.
    bool has_start_marker = true;

    /// A write to every display on the line, for a protocol that has such an address.
    [[nodiscard]] Request broadcast(const Location& location, Bytes data) const;
    /// As `Adapter::raw`, but no reply is due from the broadcast address.
    [[nodiscard]] std::expected<Request, std::string> raw(Address address, Bytes body) const;
};

std::span<const Protocol> protocols();

}  // namespace d2m
