#include <algorithm>
#include <set>

#include <fmt/core.h>

#include "adapters/binary/binary.hpp"
#include "adapters/templates/slots.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

void load_escapes(TableReader table, Escapes& escapes) {
    for (const TomlNode& entry : table.entries()) {
        const Bytes plain = from_hex(entry.key).value_or(Bytes{});
        const Bytes replacement = parse_fixed_bytes(entry.text).value_or(Bytes{});
        const auto is_alike = [&](const Escapes::Escape& other) {
            return other.replacement == replacement || other.plain == plain.front();
        };
        if (plain.size() != 1 || replacement.size() != 2 ||
            std::ranges::any_of(escapes.list, is_alike)) {
            table.report(entry, R"(an escape must replace one byte with two of its own, as in )"
                                R"(escapes = { FE = "80 7E", 80 = "80 00" })");
        } else {
            escapes.list.push_back({plain.front(), replacement});
        }
    }
    for (const auto& [plain, replacement] : escapes.list) {
        if (std::ranges::count(escapes.list, replacement.front(), &Escapes::Escape::plain) == 0) {
            table.report("", fmt::format("{} starts an escape, so it needs one itself; add it",
                                         to_hex(ByteView{replacement}.first(1))));
        }
    }
}

void settle_addresses(const BinaryFormat& format, Addressing& addresses) {
    const FramePiece* address = format.write->layout.find(FramePiece::Type::address);
    if (address == nullptr) {
        address = format.read->layout.find(FramePiece::Type::address);
    }
    const std::int64_t highest =
        address != nullptr ? address->form.capacity() - 1 - address->form.offset : 0;
    addresses.highest = static_cast<Address>(
        std::clamp<std::int64_t>(highest, addresses.lowest, addresses.highest));
}

/// One for each command and each size of data that the write can have.
void add_known_requests(BinaryFormat& format, WriteId id, const BinaryCommand& command) {
    std::set<std::pair<Bytes, std::size_t>> shapes;
    const auto add = [&](std::uint32_t code) {
        const FrameContent content = command.content_for(0, to_big_endian(code, slot_size));
        shapes.emplace(content.command, content.data.size());
    };
    if (!command.steps.empty()) {
        add(first_step_code);
        add(first_step_code + 1);
    } else if (command.value_in_code) {
        std::ranges::for_each(command.value_in_code->codes, add);
    } else if (command.fields.size() == 1 && !command.fields.front().codes.empty() &&
               command.fields.front().slot == 0) {
        std::ranges::for_each(command.fields.front().codes, add);
    } else {
        shapes.emplace(command.code, command.data_size());
    }
    for (const auto& [code, data_size] : shapes) {
        format.requests.push_back({&command, id, code, data_size});
    }
}

/// A byte that only the longer commands have does not count, as a shorter one's data could be the
/// same.
void find_telling_bytes(BinaryFormat& format) {
    FrameForms replies = format.refusal_forms;
    std::size_t shortest = longest_command;
    for (const KnownRequest& request : format.requests) {
        replies.insert(replies.end(), request.command->answers.begin(),
                       request.command->answers.end());
        shortest = std::min(shortest, request.code.size());
    }
    for (std::size_t index = 0; index < shortest; ++index) {
        if (std::ranges::all_of(replies, [&](const FrameForm* form) {
                return form->layout.shows_command_byte(index);
            })) {
            format.telling_bytes.push_back(index);
        }
    }
}

/// Each ?? in the data of a write must be another attribute's place.
void check_gaps(TableReader& attributes, const Model& model, const Write& write) {
    const BinaryCommand& command = binary_command_of(write.location);
    std::vector<bool> is_filled(command.data_size());
    for (const DataField& field : command.fields) {
        const std::size_t end = field.least_size(command.format->words);
        for (std::size_t at = 0; at < end; ++at) {
            const bool is_gap = (at < field.before.size() && field.before[at].mask != 0xFF) ||
                                (at >= end - field.after.size() &&
                                 field.after[at - (end - field.after.size())].mask != 0xFF);
            is_filled[at] = is_filled[at] || !is_gap;
        }
    }
    if (const auto gap = std::ranges::find(is_filled, false); gap != is_filled.end()) {
        const std::string& name = model.attributes[write.attributes.front()].name();
        attributes.report(name, fmt::format("nothing says what to send as byte {} of the data of "
                                            "{}; write it in place of ??, or give the attribute "
                                            "that it holds the same set",
                                            gap - is_filled.begin(), name));
    }
}

}  // namespace

void load_binary_format(TableReader& file, Model& model) {
    TableReader table = file.table("binary");
    const auto format = std::make_shared<BinaryFormat>();
    const Templates usual{
        .read = {{"{command}"}}, .write = {{"{command} {data}"}}, .data = {{"{}"}}};
    Templates& templates = format->templates;
    templates = load_templates(table, usual, check_frame_template, check_data_template);
    for (const auto member : {&Templates::read, &Templates::write, &Templates::data}) {
        if ((templates.*member).empty()) {
            templates.*member = usual.*member;  // After a mistake that has been reported.
        }
    }
    format->read = format->form_of(templates.read.front());
    format->write = format->form_of(templates.write.front());
    check_request_template(table, *format->read);
    check_request_template(table, *format->write);
    format->reports = format->forms_of(templates.report);
    format->acknowledgements = format->forms_of(templates.done);
    format->ignored = format->forms_of(load_template_list(table, "ignore", check_frame_template));
    format->refusals = load_refusals(table, R"("15")", check_frame_template);
    for (const RefusalSource& refusal : format->refusals) {
        format->refusal_forms.push_back(format->form_of(refusal.reply));
    }
    load_escapes(table.table("escapes"), format->escapes);
    format->sends_done_before_report = table.boolean("done_before_report").value_or(false);
    format->may_skip_done = table.boolean("may_skip_done").value_or(false);
    table.node("examples");
    table.reject_unknown_keys();
    settle_addresses(*format, model.addresses);
    model.detail = format;
}

void complete_binary_model(TableReader& file, const Origin& own_file, Model& model) {
    auto& format = dynamic_cast<BinaryFormat&>(*model.detail);
    for (ReadId id = 0; id < model.reads.size(); ++id) {
        const BinaryCommand& command = binary_command_of(model.reads[id].location);
        format.requests.push_back({&command, id, command.code});
    }
    TableReader attributes = file.table("attributes");
    for (WriteId id = 0; id < model.writes.size(); ++id) {
        add_known_requests(format, id, binary_command_of(model.writes[id].location));
        check_gaps(attributes, model, model.writes[id]);
    }
    find_telling_bytes(format);
    if (model.reads.empty()) {
        BinaryCommand nothing{};
        nothing.format = &format;
        nothing.is_read = true;
        model.reads.push_back({binary_location_of({}, std::make_shared<BinaryCommand>(nothing))});
    }
    check_examples(file.table("binary"), own_file, model);
}

}  // namespace d2m
