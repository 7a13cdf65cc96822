#include <algorithm>

#include <fmt/core.h>

#include "adapters/text/text.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

constexpr std::size_t usual_text_size = 32;

/// A name may be in any code page, but one or two such letters alone are more likely noise.
bool can_be_name(std::string_view line) {
    const auto is_control = [](char letter) {
        return static_cast<Byte>(letter) < ' ' || letter == '\x7F';
    };
    const auto is_ascii = [](char letter) { return static_cast<Byte>(letter) < 0x80; };
    return is_plain_text(line) || (std::ranges::none_of(line, is_control) &&
                                   (line.size() > 2 || std::ranges::any_of(line, is_ascii)));
}

/// What a read makes of a line that has the form of its report.
std::optional<Bytes> data_of_report(const Request& request, const Form& form,
                                    std::string_view text) {
    const TextCommand& command = text_command_of(request.location);
    const bool is_bare = form.core.pieces().size() == 1;
    if (is_bare && (text.empty() ||
                    (command.any_report && command.dialect->match(*command.any_report, text)))) {
        return std::nullopt;
    }
    const bool is_usable = command.is_text ? can_be_name(text) : is_plain_text(text);
    if (auto data = is_usable ? command.parse_data(text, request.location.size) : std::nullopt) {
        return data;
    }
    // A line that names no command may be anything, but one that does is an answer of some sort.
    if (command.is_text || is_bare) {
        return std::nullopt;
    }
    Bytes slots;
    while (slots.size() < request.location.size) {
        append(slots, to_big_endian(unreadable_code, slot_size));
    }
    return concatenate(slots, bytes_of(text));
}

/// Whether an acknowledgement that has a value in it has the one that was written.
bool repeats_written(const Request& request, std::string_view text) {
    const TextCommand& command = text_command_of(request.location);
    return request.data.empty() || !command.steps.empty() ||
           starts_with(command.parse_data(text, request.location.size).value_or(Bytes{}),
                       request.data);
}

Reply refusal_in(const RefusalForm& form, std::string_view core) {
    return refuse(form.refusal.kind, fmt::format("{} ({})", form.refusal.reason, printable(core)));
}

/// What a line means that has the form of an answer.
std::optional<Reply> meaning_of(const Request& request, const Form& form,
                                const Pattern::Captures& captures, std::string_view core) {
    const TextCommand& command = text_command_of(request.location);
    const auto* data = find_capture(captures, "data");
    // Some displays put a refusal in the place of the value.
    for (const RefusalForm& refusal : command.refusals) {
        if (data != nullptr && command.dialect->match(refusal.form, data->text)) {
            return refusal_in(refusal, core);
        }
    }
    if (request.is_read) {
        return data != nullptr ? data_of_report(request, form, data->text) : std::nullopt;
    }
    if (!std::ranges::all_of(captures, is_plain_text, &Pattern::Capture::text)) {
        return std::nullopt;
    }
    if (data == nullptr || repeats_written(request, data->text)) {
        return Bytes{};
    }
    return command.is_readable && form.core.pieces().size() > 1
               ? std::optional{refuse(Refusal::Kind::unclear, "")}
               : std::nullopt;
}

std::optional<TextReply> match_answer(const Request& request, std::string_view core,
                                      Address sender) {
    const TextCommand& command = text_command_of(request.location);
    const auto matches = [&](const Form& form) { return command.dialect->match(form, core); };
    if (std::ranges::any_of(command.look_alikes,
                            [&](const Form& form) { return matches(form).has_value(); })) {
        return std::nullopt;
    }
    for (const Form& form : command.answers) {
        const auto captures = matches(form);
        if (auto reply = captures ? meaning_of(request, form, *captures, core) : std::nullopt) {
            return TextReply{std::move(*reply), address_in(*captures).value_or(sender)};
        }
    }
    for (const Form& form : command.odd_answers) {
        if (const auto captures = is_plain_text(core) ? matches(form) : std::nullopt) {
            return TextReply{refuse(Refusal::Kind::unclear, ""),
                             address_in(*captures).value_or(sender)};
        }
    }
    return std::nullopt;
}

Parsed<std::string> parse_line(const Dialect& dialect, ByteView bytes) {
    std::string line;
    for (const Byte byte : bytes.first(std::min(bytes.size(), Dialect::longest_line))) {
        const bool is_end = dialect.ends_line(line, static_cast<char>(byte));
        line += static_cast<char>(byte);
        if (is_end) {
            return Found<std::string>{line, line.size()};
        }
    }
    // What is too long becomes a line that matches nothing.
    return bytes.size() < Dialect::longest_line ? Parsed<std::string>{std::unexpect, NoFrame::begun}
                                                : Found<std::string>{"\x7F", Dialect::longest_line};
}

/// The model need not know the command of a line that a user has typed, so any start of it may be
/// what a refusal repeats.
std::vector<RefusalForm> refusals_of_typed(const Dialect& dialect, const std::string& line) {
    constexpr std::size_t longest_command = 16;
    std::vector<RefusalForm> refusals;
    for (const auto& [reply, refusal] : dialect.refusals) {
        for (std::size_t size = 1; size <= std::min(line.size(), longest_command); ++size) {
            if (auto form = dialect.form_of(reply.text, line.substr(0, size))) {
                refusals.push_back({std::move(*form), refusal});
            }
        }
    }
    return refusals;
}

class TextAdapter final : public Adapter {
    void frame(Request& request) const override {
        const TextCommand& command = text_command_of(request.location);
        const Dialect& dialect = *command.dialect;
        const std::string data = request.is_read || request.data.empty()
                                     ? ""
                                     : command.spell_data(command.data.front(), request.data);
        const std::string line = fill_form(command.request, request.address, data);
        request.frame = bytes_of(line);
        if (!command.answers.empty()) {
            request.reply_size = fill_form(command.answers.front(), request.address, data).size() +
                                 (command.is_text ? usual_text_size : 0);
        }
        request.reply_class = command.reply_class;
        request.is_text = true;
        request.is_anonymous = command.is_anonymous;
        request.timeout = command.timeout;
        if (!request.is_read) {
            const auto echo = match_answer(request, dialect.core_of(line), request.address);
            request.reply_is_like_echo = echo && echo->reply;
            request.answer = answer_to_write(!command.answers.empty(), command.is_readable,
                                             dialect.may_skip_done);
        }
        add_selection(request);
    }

    static void add_selection(Request& request) {
        const auto& selection = text_command_of(request.location).dialect->selection;
        if (selection && request.address != 0) {
            request.prelude = std::make_shared<Request>(
                Request{.address = request.address,
                        .location = {.space = request.location.space, .detail = selection},
                        .frame = bytes_of(fill_form(selection->request, request.address, "")),
                        .reply_size = request.reply_size,
                        .is_text = true});
        }
    }

    /// It gets the control characters that the model's reads start and end with.
    std::expected<void, std::string> frame_raw(Request& request) const override {
        const TextCommand& like = text_command_of(request.location);
        const std::string usual = fill_form(like.request, request.address, "");
        const std::string text = text_of(request.data);
        const auto is_control = [](char letter) { return static_cast<Byte>(letter) < ' '; };
        const auto first = std::ranges::find_if_not(usual, is_control);
        const auto last =
            std::find_if_not(usual.rbegin(), std::make_reverse_iterator(first), is_control).base();
        if (text.empty() || text.size() >= Dialect::longest_line || !is_plain_text(text)) {
            return std::unexpected(
                fmt::format("one line of text without its terminator, such as {}",
                            quote(std::string{first, last})));
        }
        request.frame =
            bytes_of(std::string{usual.begin(), first} + text + std::string{last, usual.end()});
        request.is_text = true;
        add_selection(request);
        return {};
    }

    std::optional<Reply> take_reply(const Request& request, FrameStream& stream,
                                    Strays& strays) const override {
        const Dialect& dialect = *text_command_of(request.location).dialect;
        while (const auto line =
                   stream.next([&](ByteView bytes) { return parse_line(dialect, bytes); })) {
            const std::string core = dialect.core_of(*line);
            auto found = match_text_line(request, core);
            // A bare prompt behind noise or a stray line may be all that is left of a refusal.
            if (found && core.empty() && (strays.has_garbled_line || strays.count > 0) &&
                !request.is_raw) {
                found->reply = refuse(Refusal::Kind::unclear, "");
                if (!text_command_of(request.location).is_readable) {
                    continue;
                }
            }
            strays.has_garbled_line = strays.has_garbled_line || !is_plain_text(core);
            if (found && (found->address == request.address || request.is_raw)) {
                return std::move(found->reply);
            }
            strays.count += !core.empty() && is_plain_text(core) ? 1U : 0U;
            if (found) {
                strays.other_sender = found->address;
            }
        }
        return std::nullopt;
    }

    [[nodiscard]] bool speaks_text() const override { return true; }
};

}  // namespace

std::optional<TextReply> match_text_line(const Request& request, std::string core) {
    const TextCommand& command = text_command_of(request.location);
    const Dialect& dialect = *command.dialect;
    if (!request.is_raw && !request.reply_is_like_echo && dialect.is_copy_of(request, core)) {
        return std::nullopt;
    }
    // A display that had to be selected must name itself. The one on the cable may have any ID.
    const auto suffix = dialect.take_id_suffix(core);
    const Address sender =
        dialect.id_suffix && request.address != 0 ? suffix.value_or(0) : request.address;
    const auto for_raw = request.is_raw ? refusals_of_typed(dialect, text_of(request.data))
                                        : std::vector<RefusalForm>{};
    const auto& refusals = request.is_raw ? for_raw : command.refusals;
    for (const RefusalForm& refusal : refusals) {
        if (const auto captures = dialect.match(refusal.form, core)) {
            return TextReply{refusal_in(refusal, core),
                             address_in(*captures).value_or(suffix ? sender : request.address)};
        }
    }
    if (!request.is_raw) {
        return match_answer(request, core, sender);
    }
    const bool is_bare_done = std::ranges::any_of(dialect.templates.done, [&](const Source& done) {
        return dialect.core_of(done.text).empty();
    });
    return !core.empty() || is_bare_done ? std::optional{TextReply{bytes_of(core), sender}}
                                         : std::nullopt;
}

const Adapter& text_adapter() {
    static const TextAdapter adapter;
    return adapter;
}

}  // namespace d2m
