#include <algorithm>

#include "adapters/text/text.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

/// What a model makes of a request.
struct Understood {
    std::optional<Address> address;
    std::optional<ReadId> read;
    std::vector<WriteId> writes;  ///< Several attributes may have one command.
    std::string data;
    std::string command;
};

Parsed<std::string> parse_text_request(char end, ByteView bytes) {
    const std::string text = text_of(bytes.first(std::min(bytes.size(), Dialect::longest_line)));
    const std::size_t size = std::min(text.find(end), text.size() - 1) + 1;
    return text.contains(end) || text.size() == Dialect::longest_line
               ? Parsed<std::string>{Found<std::string>{text.substr(0, size), size}}
               : std::unexpected(NoFrame::begun);
}

/// An unknown command is taken to be as long as the others.
void understand_unknown(const Model& model, const std::string& core, Understood& understood) {
    const Dialect& dialect = dialect_of(model);
    const std::size_t length = text_command_of(model.reads[model.lead_read].location).name.size();
    for (const Sources& sources : {dialect.templates.read, dialect.templates.write}) {
        std::string source = sources.empty() ? "" : sources.front().text;
        const std::string_view field = "{command}";
        if (const std::size_t at = source.find(field); at != std::string::npos && length > 0) {
            source.replace(at, field.size(), "{name:" + std::to_string(length) + "s}");
        }
        const auto form = dialect.form_of(source, "");
        if (const auto captures = form ? dialect.match(*form, core) : std::nullopt) {
            const auto* name = find_capture(*captures, "name");
            understood = {.address = address_in(*captures),
                          .command = name != nullptr ? std::string{name->text} : ""};
        }
    }
}

Understood understand(const Model& model, const std::string& core) {
    const Dialect& dialect = dialect_of(model);
    Understood understood;
    for (ReadId id = 0; id < model.reads.size(); ++id) {
        const TextCommand& command = text_command_of(model.reads[id].location);
        if (const auto captures = dialect.match(command.request, core)) {
            return {.address = address_in(*captures), .read = id, .command = command.name};
        }
    }
    for (WriteId id = 0; id < model.writes.size(); ++id) {
        const TextCommand& command = text_command_of(model.writes[id].location);
        const auto captures = dialect.match(command.request, core);
        if (!captures || command.name.size() < understood.command.size()) {
            continue;
        }
        const auto* data = find_capture(*captures, "data");
        // Without a command, only a known word makes the request what it is.
        const bool takes_word =
            std::ranges::none_of(command.data.front().pieces(), &Pattern::Piece::is_number);
        if (command.name.empty() && takes_word && data != nullptr &&
            dialect.code_of(data->text) == 0) {
            continue;
        }
        understood = {
            address_in(*captures),
            {},
            command.name == understood.command ? understood.writes : std::vector<WriteId>{},
            data != nullptr ? std::string{data->text} : "",
            command.name};
        understood.writes.push_back(id);
    }
    if (understood.writes.empty()) {
        understand_unknown(model, core, understood);
    }
    return understood;
}

/// Without a terminator, a request is the longest end of the input that the model understands.
Parsed<std::string> parse_open_request(const Model& model, ByteView bytes) {
    constexpr std::size_t longest_request = 64;
    const std::string text = text_of(bytes.last(std::min(bytes.size(), longest_request)));
    for (std::size_t start = 0; start < text.size(); ++start) {
        const std::string core = dialect_of(model).core_of(text.substr(start));
        const Understood request = understand(model, core);
        const auto has_its_data = [&](WriteId id) {
            const Location& location = model.writes[id].location;
            const TextCommand& command = text_command_of(location);
            return location.size == 0 || command.parse_data(request.data, location.size) ||
                   std::ranges::count(command.steps, request.data) > 0;
        };
        if (!core.empty() && (request.read || std::ranges::any_of(request.writes, has_its_data))) {
            return Found<std::string>{text.substr(start), bytes.size()};
        }
    }
    return std::unexpected(bytes.size() < longest_request ? NoFrame::begun : NoFrame::invalid);
}

std::expected<void, Denial> write_text(SimulatedDisplay& display, WriteId id,
                                       const std::string& text, TimePoint now) {
    const Location& location = display.model().writes[id].location;
    const TextCommand& command = text_command_of(location);
    if (const auto step = std::ranges::find(command.steps, text); step != command.steps.end()) {
        return display.step(id, step == command.steps.begin(), now);
    }
    const auto data = location.size == 0 ? Bytes{} : command.parse_data(text, location.size);
    return data ? display.write(id, ByteView{*data}.first(location.size), now)
                : std::unexpected(Denial::bad_value);
}

std::expected<std::string, Denial> carry_out_text(SimulatedDisplay& display,
                                                  const Understood& request, TimePoint now) {
    const Model& model = display.model();
    if (request.read) {
        const TextCommand& command = text_command_of(model.reads[*request.read].location);
        const auto data = display.read(*request.read, now);
        if (!data) {
            return std::unexpected(data.error());
        }
        return fill_form(command.answers.front(), display.address,
                         command.spell_data(command.data.back(), *data));
    }
    // A code that sets several attributes is carried out for all of them, or for none.
    for (const WriteId id : request.writes) {
        const Location& location = model.writes[id].location;
        const auto data = text_command_of(location).parse_data(request.data, location.size);
        if (request.writes.size() > 1 && data &&
            decode(model.attributes[model.writes[id].attributes.front()].write_encoding(), *data)) {
            if (const auto allowed =
                    display.check_write(id, ByteView{*data}.first(location.size), now);
                !allowed) {
                return std::unexpected(allowed.error());
            }
        }
    }
    std::expected<std::string, Denial> answer = std::unexpected(Denial::unknown);
    for (const WriteId id : request.writes) {
        if (const auto written = write_text(display, id, request.data, now)) {
            const auto& done = text_command_of(model.writes[id].location).answers;
            answer = done.empty() ? "" : fill_form(done.front(), display.address, request.data);
        } else if (!answer &&
                   (answer.error() == Denial::unknown || written.error() == Denial::not_now)) {
            answer = std::unexpected(written.error());
        }
    }
    return answer;
}

std::string refusal_text(const SimulatedDisplay& display, const std::string& command,
                         Denial denial) {
    const Dialect& dialect = dialect_of(display.model());
    const auto index = refusal_for(dialect.refusals, denial);
    const RefusalSource* chosen = index ? &dialect.refusals[*index] : nullptr;
    if (chosen == nullptr || (command.empty() && chosen->reply.text.contains("{command"))) {
        return "";
    }
    return fill_form(dialect.form_of(chosen->reply.text, command).value_or(Form{}), display.address,
                     "");
}

Bytes finish_reply(const SimulatedDisplay& display, std::string line) {
    const Dialect& dialect = dialect_of(display.model());
    if (dialect.id_suffix && display.address != 0 && !line.empty()) {
        line.insert(line.find_last_not_of(dialect.ends) + 1,
                    fill_form({*dialect.id_suffix}, display.address, ""));
    }
    return bytes_of(dialect.answers_in_upper_case ? to_upper(line) : line);
}

/// A request without an address goes to the selected display, or else to the first on the cable.
Address take_selected(std::span<SimulatedDisplay> displays) {
    Address address = displays.front().address;
    for (SimulatedDisplay& display : displays) {
        if (display.is_selected) {
            display.is_selected = false;
            address = display.address;
        }
    }
    return address;
}

Served serve_text(const std::string& line, std::span<SimulatedDisplay> displays, TimePoint now) {
    const Dialect& dialect = dialect_of(displays.front().model());
    const std::string core = dialect.core_of(line);
    const Address selected = take_selected(displays);
    if (const auto captures =
            dialect.selection ? dialect.match(dialect.selection->request, core) : std::nullopt) {
        return serve({address_in(*captures).value_or(0), bytes_of(line), true}, text_adapter(),
                     displays, now, [&](SimulatedDisplay& display) {
                         display.is_selected = true;
                         return finish_reply(display,
                                             dialect.selection->answers.empty()
                                                 ? ""
                                                 : fill_form(dialect.selection->answers.front(),
                                                             display.address, ""));
                     });
    }
    const Understood first = understand(displays.front().model(), core);
    Served served{first.address.value_or(selected), bytes_of(line), first.writes.empty()};
    if (!first.writes.empty()) {
        served.reply_is_due =
            !text_command_of(displays.front().model().writes[first.writes.front()].location)
                 .answers.empty();
    }
    if (!first.address && dialect.has_addresses && !dialect.selection) {
        served.reply_is_due = false;
        return served;
    }
    return serve(served, text_adapter(), displays, now, [&](SimulatedDisplay& display) {
        const Understood request = understand(display.model(), core);
        const auto answer = core.empty() ? dialect.templates.done.front().text
                                         : carry_out_text(display, request, now);
        return finish_reply(
            display, answer ? *answer : refusal_text(display, request.command, answer.error()));
    });
}

}  // namespace

std::optional<Served> respond_to_text(FrameStream& stream, std::span<SimulatedDisplay> displays,
                                      TimePoint now) {
    const Dialect& dialect = dialect_of(displays.front().model());
    if (!dialect.request_end) {
        const auto line = stream.next(
            [&](ByteView bytes) { return parse_open_request(displays.front().model(), bytes); });
        return line ? std::optional{serve_text(*line, displays, now)} : std::nullopt;
    }
    // Where a prompt is the acknowledgement, an empty line gets one too.
    const bool prompts = !dialect.templates.done.empty() &&
                         dialect.core_of(dialect.templates.done.front().text).empty();
    // A control character such as STX starts a request afresh.
    const std::string& usual = dialect.templates.read.front().text;
    const bool has_marker =
        usual.front() > 0 && usual.front() < ' ' && usual.front() != dialect.request_end;
    while (const auto line = stream.next(
               [&](ByteView bytes) { return parse_text_request(*dialect.request_end, bytes); })) {
        const std::size_t start = has_marker ? line->rfind(usual.front()) : 0;
        if (line->ends_with(*dialect.request_end) && start != std::string::npos &&
            (prompts || !dialect.core_of(*line).empty())) {
            return serve_text(line->substr(start), displays, now);
        }
    }
    return std::nullopt;
}

Bytes notify_in_text(const SimulatedDisplay& display, ReadId read) {
    const TextCommand& command = text_command_of(display.model().reads[read].location);
    const std::string data = command.spell_data(command.data.back(), display.data_of(read));
    for (const auto& [form, fixed_data] : command.notifications) {
        if (fixed_data.value_or(data) == data) {
            return finish_reply(display, fill_form(form, display.address, data));
        }
    }
    return {};
}

}  // namespace d2m
