#pragma once

#include "adapters/binary/format.hpp"
#include "adapters/protocol.hpp"

namespace d2m {

const Adapter& binary_adapter();
/// Reads the model file's [binary] table.
void load_binary_format(TableReader& file, Model& model);
Locations load_binary_locations(TableReader& entry, const Meaning& meaning, const Model& model);
/// Works out what depends on all the attributes, and checks the examples.
void complete_binary_model(TableReader& file, const Origin& own_file, Model& model);
std::optional<Served> respond_to_binary(FrameStream& stream, std::span<SimulatedDisplay> displays,
                                        TimePoint now);

Location binary_location_of(Bytes identity, std::shared_ptr<const BinaryCommand> command);
/// Examples that a variant has only inherited are left out, since it may differ on purpose.
void check_examples(TableReader table, const Origin& own_file, const Model& model);

/// A request as a display sees it.
struct HeardRequest {
    const KnownRequest* known = nullptr;  ///< Null for a command that the model does not have.
    const FrameForm* form = nullptr;
    FrameContent content;
    std::optional<Bytes> slots;  ///< Of a write whose value the model knows.
    Bytes frame;
};
Parsed<HeardRequest> parse_binary_request(const BinaryFormat& format, ByteView bytes);

}  // namespace d2m
