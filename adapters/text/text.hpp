#pragma once

#include "adapters/protocol.hpp"
#include "adapters/text/dialect.hpp"

namespace d2m {

const Adapter& text_adapter();
/// Reads the model file's [text] table.
void load_dialect(TableReader& file, Model& model);
Locations load_text_locations(TableReader& entry, const Meaning& meaning, const Model& model);
std::unique_ptr<Listener> make_line_listener(std::vector<Participant> displays);
std::optional<Served> respond_to_text(FrameStream& stream, std::span<SimulatedDisplay> displays,
                                      TimePoint now);
Bytes notify_in_text(const SimulatedDisplay& display, ReadId read);

/// A reply, and the display that it came from.
struct TextReply {
    Reply reply;
    Address address = 0;
};
/// Nothing if the line does not answer this kind of request.
std::optional<TextReply> match_text_line(const Request& request, std::string core);

std::optional<std::string> check_line_template(std::string_view text);

}  // namespace d2m
