#include "adapters/binary/format.hpp"

#include <algorithm>

#include "adapters/templates/slots.hpp"

namespace d2m {

const FrameForm* BinaryFormat::form_of(const Source& source) {
    const auto known = std::ranges::find_if(
        forms, [&](const FrameForm& form) { return form.source.text == source.text; });
    return known != forms.end()
               ? &*known
               : &forms.emplace_back(FrameForm{source, Layout::parse(source.text).value()});
}

FrameForms BinaryFormat::forms_of(const Sources& sources) {
    FrameForms made;
    for (const Source& source : sources) {
        made.push_back(form_of(source));
    }
    return made;
}

FrameContent BinaryCommand::content_for(Address address, ByteView slots) const {
    FrameContent content{address, code};
    if (is_read) {
        return content;
    }
    if (const std::uint32_t step = slot_at(slots, 0) - first_step_code; step < steps.size()) {
        content.data = steps[step];
        return content;
    }
    if (value_in_code) {
        value_in_code->write(slots, format->words, content.command);
    }
    for (const DataField& field : fields) {
        field.write(slots, format->words, content.data);
    }
    return content;
}

std::size_t BinaryCommand::slots_size() const {
    std::size_t size = value_in_code ? slot_size : 0;
    for (const DataField& field : fields) {
        size = std::max(size, field.slot_end());
    }
    return size;
}

std::size_t BinaryCommand::data_size() const {
    std::size_t size = 0;
    for (const DataField& field : fields) {
        size = std::max(size, field.least_size(format->words));
    }
    return size;
}

Bytes BinaryCommand::parse_report(ByteView data) const {
    Bytes slots(slots_size());
    for (const DataField& field : fields) {
        field.read(data, format->words, slots);
    }
    return concatenate(slots, data);
}

Bytes BinaryCommand::spell_report(ByteView slots) const {
    Bytes data = to_bytes(slots.subspan(std::min(slots_size(), slots.size())));
    for (const DataField& field : fields) {
        field.write(slots, format->words, data);
    }
    return data;
}

std::optional<std::string> check_frame_template(std::string_view text) {
    const auto layout = Layout::parse(text);
    if (layout && layout->pieces().empty()) {
        return "there is nothing; write the frame's bytes";
    }
    return layout ? std::nullopt : std::optional{layout.error()};
}

std::optional<std::string> check_data_template(std::string_view text) {
    const auto field = DataField::parse(text);
    return field ? std::nullopt : std::optional{field.error()};
}

const BinaryCommand& binary_command_of(const Location& location) {
    return dynamic_cast<const BinaryCommand&>(*location.detail);
}

const BinaryFormat& binary_format_of(const Model& model) {
    return dynamic_cast<const BinaryFormat&>(*model.detail);
}

void check_request_template(TableReader& table, const FrameForm& form) {
    for (const FramePiece& piece : form.layout.pieces()) {
        if (piece.type == FramePiece::Type::rest ||
            (piece.type == FramePiece::Type::fixed && piece.fixed.mask != 0xFF)) {
            report_in_template(table, form.source,
                               piece.source + " cannot be sent; write the bytes themselves");
            return;
        }
    }
}

}  // namespace d2m
