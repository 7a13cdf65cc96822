// Recognises the requests of a binary model, for the simulator and for `raw`.

#include <algorithm>

#include "adapters/binary/binary.hpp"
#include "adapters/templates/slots.hpp"

namespace d2m {
namespace {

/// Nothing if the data has a value that the model does not know.
std::optional<Bytes> slots_of_write(const BinaryCommand& command, const FrameContent& content) {
    const Words& words = command.format->words;
    if (!command.steps.empty()) {
        const auto step = std::ranges::find(command.steps, content.data) - command.steps.begin();
        return step < 2 ? std::optional{step == 0 ? step_slots().up : step_slots().down}
                        : std::nullopt;
    }
    Bytes slots(command.slots_size());
    bool is_known =
        !command.value_in_code || command.value_in_code->read(content.command, words, slots);
    for (const DataField& field : command.fields) {
        is_known = field.read(content.data, words, slots) && is_known;
    }
    // Data of a fixed size is padded with zeros.
    Bytes again = command.content_for(0, slots).data;
    if (const FramePiece* data = command.request->layout.find(FramePiece::Type::data);
        data != nullptr && data->has_size) {
        again.resize(data->form.size);
    }
    return is_known && again == content.data ? std::optional{slots} : std::nullopt;
}

/// A template without any fixed byte would take anything for a request.
bool is_recognisable(const Layout& layout, std::size_t command_size) {
    return layout.checked_bits(command_size) > 0;
}

/// A request with a command that the model lacks is taken to look like one of the others.
Parsed<HeardRequest> parse_unknown_request(const BinaryFormat& format, ByteView bytes) {
    Parsed<HeardRequest> result = invalid_frame;
    for (const KnownRequest& like : format.requests) {
        const FrameForm* form = like.command->request;
        if (!is_recognisable(form->layout, 0)) {
            continue;
        }
        auto parsed = format.escapes.match(
            form->layout, bytes,
            {.command = like.code, .takes_any_command = true, .data_size = like.data_size});
        if (parsed) {
            return Found<HeardRequest>{{.form = form, .content = std::move(parsed->frame)},
                                       parsed->size};
        }
        if (parsed.error() != NoFrame::invalid) {
            result = incomplete_frame;
        }
    }
    return result;
}

Parsed<HeardRequest> parse_known_request(const BinaryFormat& format, ByteView bytes) {
    Parsed<HeardRequest> with_bad_value = invalid_frame;
    bool may_be_incomplete = false;
    for (const KnownRequest& known : format.requests) {
        const BinaryCommand& command = *known.command;
        auto parsed = format.escapes.match(command.request->layout, bytes,
                                           {.command = known.code, .data_size = known.data_size});
        if (!parsed) {
            may_be_incomplete = may_be_incomplete || parsed.error() != NoFrame::invalid;
            continue;
        }
        HeardRequest heard{&known, command.request, std::move(parsed->frame)};
        if (!command.is_read) {
            heard.slots = slots_of_write(command, heard.content);
        }
        if (command.is_read ? heard.content.data.empty() : heard.slots.has_value()) {
            return Found<HeardRequest>{std::move(heard), parsed->size};
        }
        if (!command.is_read && is_recognisable(command.request->layout, known.code.size())) {
            with_bad_value = Found<HeardRequest>{std::move(heard), parsed->size};
        }
    }
    return may_be_incomplete ? incomplete_frame : with_bad_value;
}

}  // namespace

Parsed<HeardRequest> parse_binary_request(const BinaryFormat& format, ByteView bytes) {
    auto parsed = parse_known_request(format, bytes);
    if (parsed == invalid_frame) {
        parsed = parse_unknown_request(format, bytes);
    }
    if (parsed) {
        parsed->frame.frame = to_bytes(bytes.first(parsed->size));
    }
    return parsed;
}

}  // namespace d2m
