#pragma once

#include <span>

#include "adapters/adapter.hpp"
#include "adapters/listener.hpp"
#include "adapters/loading/location_loader.hpp"
#include "adapters/simulation/responder.hpp"
#include "protocols/layer.hpp"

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
    Locations (*load_locations)(TableReader& entry, const Meaning& meaning,
                                const Model& model) = nullptr;
    /// An entry with one of these keys names a location.
    std::vector<std::string_view> location_keys;
    Addressing addresses;
    /// The displays' side, for the simulator: one for each kind of frame.
    std::vector<Responder> responders;
    std::vector<Obstacle> obstacles;
    /// A login that a display asks for by greeting, on any tcp:// port, if its menu says so.
    const LoginScheme* optional_login = nullptr;

    /// For a protocol whose frames the model file describes. It may also settle the addresses.
    void (*load_detail)(TableReader& file, Model& model) = nullptr;
    /// The same, once all attributes are loaded. It must give the model a read if that has none.
    void (*complete)(TableReader& file, const Origin& own_file, Model& model) = nullptr;
    /// For a protocol whose displays say more than their replies.
    std::unique_ptr<Listener> (*make_listener)(std::vector<Participant> displays) = nullptr;
    /// What a simulated display says when a read's values change without a request.
    Bytes (*notify)(const SimulatedDisplay& display, ReadId read) = nullptr;

    /// For a protocol that runs on a video cable, and not on a serial line.
    std::optional<HdmiWire> wire;
    /// For a protocol that has the top layer of each connection.
    std::unique_ptr<Layer> (*make_layer)() = nullptr;

    /// `modbus-tcp://` and `set-address` work, and frames need 3.5 characters between them.
    bool is_modbus = false;
    /// A frame starts with a fixed byte. Without one, other protocols' bytes can pass for a frame.
    bool has_start_marker = true;
};

std::span<const Protocol> protocols();

}  // namespace d2m
