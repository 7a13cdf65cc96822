#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "adapters/text/text.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

std::string describe_text_location(const Location& location) {
    return printable(text_command_of(location).name);
}

std::string describe_text_data(const Location& location, ByteView data) {
    return quote(text_of(data.subspan(std::min(location.size, data.size()))));
}

constexpr Space addressed_text{
    .describe = describe_text_location, .describe_data = describe_text_data, .is_command = true};
constexpr Space unaddressed_text{.describe = describe_text_location,
                                 .describe_data = describe_text_data,
                                 .is_command = true,
                                 .is_addressed = false};

/// Makes the commands of one attribute, and reports each mistake at the template that has it.
class CommandMaker {
public:
    CommandMaker(TableReader& entry, const Meaning& meaning, const Dialect& dialect)
        : entry_(&entry),
          meaning_(&meaning),
          dialect_(&dialect),
          templates_(
              load_templates(entry, dialect.templates, check_line_template, check_line_template)) {}

    std::optional<TextCommand> make(const std::string& name, bool is_read) {
        const Sources& requests = is_read ? templates_.read : templates_.write;
        const Sources& answers = is_read ? templates_.report : templates_.done;
        if (requests.empty() || (is_read && answers.empty())) {
            if (!is_read) {
                entry_->report(
                    "",
                    fmt::format(
                        R"({} can be written, so [text] needs write, such as write = "{{command}} {{data}}\r"; or give it get in place of command)",
                        meaning_->name));
            }
            return std::nullopt;
        }
        TextCommand command{};
        command.dialect = dialect_;
        command.name = name;
        command.is_text = meaning_->kind == Kind::text;
        command.request = make_request(requests.front(), name);
        for (const Source& source : answers) {
            command.answers.push_back(make_reply(source, name, is_read));
        }
        for (const auto& [reply, refusal] : dialect_->refusals) {
            command.refusals.push_back({make_reply(reply, name, false), refusal});
        }
        add_data(command);
        if (is_read) {
            add_notifications_and_look_alikes(command);
        }
        command.reply_class = class_of(command);
        command.is_anonymous = std::ranges::any_of(answers, [&](const Source& source) {
            const auto is_like = [&](const auto& each) { return each.line.text == source.text; };
            return !source.text.contains("{command}") ||
                   std::ranges::any_of(dialect_->notifications, is_like);
        });
        return command;
    }

    /// Tells a write of the read that can confirm it, and that read of its acknowledgement.
    void link(TextCommand& write, TextCommand& read) const {
        write.is_readable = true;
        if (write.name != read.name || !templates_.report.front().text.contains("{command")) {
            return;
        }
        write.odd_answers = {read.answers.front()};
        // Sony's zeros mean both success and the value 0.
        read.is_anonymous =
            read.is_anonymous || std::ranges::any_of(write.answers, [&](const Form& done) {
                return done.core.find("data") == nullptr && fill_form(done, 0, "").contains("00") &&
                       dialect_->match(read.answers.front(),
                                       dialect_->core_of(fill_form(done, 0, "")));
            });
    }

private:
    void report(const Source& source, std::string_view cause_and_fix) {
        report_in_template(*entry_, source, cause_and_fix);
    }

    Form make_form(const Source& source, const std::string& name) {
        auto form = dialect_->form_of(source.text, name);
        if (!form) {
            report(source, form.error());
            return {};
        }
        for (const Pattern::Piece& piece : form->whole.pieces()) {
            const bool is_known = piece.type == Pattern::Piece::Type::literal ||
                                  piece.name == "*" || piece.name == "_" ||
                                  (piece.name == "address" && piece.is_number()) ||
                                  (piece.name == "data" && !piece.is_number());
            if (!is_known) {
                report(source,
                       fmt::format(
                           "{} cannot be used like that; a line has {{command}}, {{address:02d}} "
                           "and {{data}}, and the format of the value goes into the key data",
                           quote("{" + piece.name + "}")));
            }
        }
        return *form;
    }

    Form make_request(const Source& source, const std::string& name) {
        const std::optional<char> end = dialect_->request_end;
        // A user's variant with other terminators must still load when its base gains an attribute.
        if (end && !source.text.ends_with(*end) &&
            !(source.origin.is_built_in() && entry_->has("write"))) {
            report(
                source,
                fmt::format(
                    R"(the terminator is missing; end it with {}, or add terminator = "" to [text] if some requests have none)",
                    toml_string(std::string{*end})));
        }
        if ((end && name.contains(*end)) || !is_plain_text(name)) {
            entry_->report("", fmt::format("the command {} has a terminator or a control character "
                                           "in it; leave that to the templates",
                                           quote(name)));
        }
        return make_form(source, name);
    }

    Form make_reply(const Source& source, const std::string& name, bool needs_data) {
        const bool is_inherited = source.origin.is_built_in() && entry_->has("done");
        if (!is_inherited &&
            (source.text.empty() || !dialect_->ends.contains(source.text.back()))) {
            report(source, fmt::format("the terminator is missing; end it with one of the "
                                       "characters in {}, or list its last character in ends",
                                       toml_string(dialect_->ends)));
        }
        if (needs_data && !source.text.contains("{data")) {
            report(source, "the value has no place; add {data}");
        }
        return make_form(source, name);
    }

    void add_data(TextCommand& command) const {
        const auto shared = dialect_->shared_data.find(command.name);
        const Sources any_text{{"{}"}};
        const bool has_own = entry_->has("data");
        const Sources& usual = command.is_text && !has_own ? any_text : templates_.data;
        for (const Source& source :
             shared != dialect_->shared_data.end() ? shared->second : usual) {
            command.data.push_back(Pattern::parse(source.text, command.name).value());
        }
        if (command.data.empty()) {
            command.data.emplace_back();  // After a mistake that has been reported.
        }
    }

    void add_notifications_and_look_alikes(TextCommand& command) {
        for (const auto& [line, name, data] : dialect_->notifications) {
            // Any line that was cut short and ran into the next would pass for news of a text.
            if (name ? *name == command.name : !command.is_text) {
                command.notifications.push_back({make_reply(line, command.name, false), data});
            }
        }
        std::string named = templates_.report.front().text;
        if (const std::size_t at = named.find("{command}"); at != std::string::npos) {
            if (auto form =
                    dialect_->form_of(named.replace(at, named.find('}', at) + 1 - at, "{*}"), "")) {
                command.any_report = std::move(*form);
            }
        }
        const bool takes_any_word =
            std::ranges::none_of(command.data.front().pieces(), &Pattern::Piece::is_number);
        for (const Source& done : templates_.done) {
            // Where zeros mean success, they are a value too.
            const bool is_distinct = !done.text.contains("{data") && !done.text.contains("{*") &&
                                     !done.text.contains("00");
            if (takes_any_word && is_distinct) {
                command.look_alikes.push_back(make_form(done, command.name));
            }
        }
    }

    /// If every answer has the command in it, only requests with that command take it for theirs.
    [[nodiscard]] std::size_t class_of(const TextCommand& command) const {
        std::vector<Source> all = templates_.report;
        all.insert(all.end(), templates_.done.begin(), templates_.done.end());
        for (const auto& refusal : dialect_->refusals) {
            all.push_back(refusal.reply);
        }
        if (all.empty() || !std::ranges::all_of(all, [](const Source& source) {
                return source.text.contains("{command");
            })) {
            return 1;
        }
        // A template may show only the command's last character.
        const bool is_whole = std::ranges::none_of(
            all, [](const Source& source) { return source.text.contains("{command:"); });
        const std::string shown = is_whole || command.name.empty()
                                      ? command.name
                                      : command.name.substr(command.name.size() - 1);
        const bool shows_end = std::ranges::none_of(all, [](const Source& source) {
            return source.text.contains("{command:") && !source.text.contains("-}");
        });
        return shows_end ? 2 + (std::hash<std::string>{}(to_lower(shown)) / 2) : 1;
    }

    TableReader* entry_;
    const Meaning* meaning_;
    const Dialect* dialect_;
    Templates templates_;
};

/// The field that holds an attribute: the one with its name, or else the one without a name.
const Pattern::Piece* field_in(const TextCommand& command, const std::string& name) {
    const Pattern& pattern = command.data.front();
    const bool is_shared = command.dialect->shared_data.contains(command.name);
    return is_shared && pattern.find(name) != nullptr ? pattern.find(name) : pattern.find("");
}

/// Attributes share a read if its request and its data are the same. They share a write only if
/// its data names them.
Location text_location_of(TextCommand command, const std::string& owner) {
    const Dialect& dialect = *command.dialect;
    const std::string identity =
        fill_form(command.request, 0, "") + command.spell_data(command.data.front(), {}) + owner;
    return {.space = dialect.has_addresses ? &addressed_text : &unaddressed_text,
            .code = bytes_of(identity),
            .detail = std::make_shared<TextCommand>(std::move(command))};
}

std::expected<std::uint32_t, std::string> add_dialect_word(Dialect& dialect,
                                                           std::string_view word) {
    if (word.empty() || !is_plain_text(word) || trim(word) != word ||
        (dialect.request_end && word.contains(*dialect.request_end)) ||
        word.find_first_of(dialect.ends) != std::string_view::npos) {
        return std::unexpected(
            "it must be text without a terminator, a control character or space around it");
    }
    if (dialect.code_of(word) == 0 && dialect.words.size() < most_words) {
        dialect.words.emplace_back(word);
    }
    return dialect.code_of(word) != 0
               ? std::expected<std::uint32_t, std::string>{dialect.code_of(word)}
               : std::unexpected("the model has too many codes; remove some");
}

void load_steps(TableReader& entry, Dialect& dialect, TextCommand& write, Locations& locations) {
    write.steps = entry.texts("steps");
    if (write.steps.empty()) {
        return;
    }
    if (write.steps.size() != 2 || !std::ranges::all_of(write.steps, [&](const std::string& word) {
            return add_dialect_word(dialect, word).has_value();
        })) {
        entry.report("steps", R"(steps must be the words for up and down, such as ["+", "-"])");
    }
    locations.steps = step_slots();
}

Locations::Field describe_field(Dialect& dialect, const Pattern::Piece& piece,
                                const Pattern::Piece* written) {
    Locations::Field field{.first_byte = dialect.slot_of(piece.name) * slot_size,
                           .width = slot_size,
                           .unreadable = unreadable_code};
    field.is_shared = written != nullptr && !written->name.empty();
    if (!piece.is_number()) {
        field.code_of = [&dialect](const TomlNode& code, bool /*is_written*/) {
            return code.type == TomlNode::Type::text
                       ? add_dialect_word(dialect, code.text)
                       : std::unexpected("put it in quotes, as the data is a word");
        };
    } else if (written != nullptr && written->width > 0 && written->width < 8) {
        field.largest_code =
            std::pow(written->type == Pattern::Piece::Type::decimal ? 10 : 16, written->width) - 1;
    }
    return field;
}

/// Nothing for a text, which has its reply to itself, and after a mistake.
std::optional<Locations::Field> load_text_field(TableReader& entry, const Meaning& meaning,
                                                Dialect& dialect,
                                                const std::optional<TextCommand>& read,
                                                const std::optional<TextCommand>& write) {
    const Pattern::Piece* reported = read ? field_in(*read, meaning.name) : nullptr;
    const Pattern::Piece* written = write ? field_in(*write, meaning.name) : nullptr;
    const bool is_alike = reported == nullptr || written == nullptr ||
                          (reported->is_number() == written->is_number() &&
                           (written->name.empty() || written->name == reported->name));
    const Pattern::Piece* piece = read ? reported : written;
    if ((read && reported == nullptr) || (write && written == nullptr) || !is_alike) {
        entry.report(
            "data",
            fmt::format(
                R"(the data of {0} needs one field for it, of the same kind in reads and writes; use data = "{{:d}}", or {{{0}:d}} in [text.shared])",
                meaning.name));
    } else if (piece != nullptr && meaning.kind == Kind::text &&
               (piece->is_number() || !piece->name.empty())) {
        entry.report("data", R"(a text must have a reply to itself; use data = "{}")");
    } else if (piece != nullptr && meaning.kind != Kind::text) {
        return describe_field(dialect, *piece, written);
    }
    return std::nullopt;
}

}  // namespace

Locations load_text_locations(TableReader& entry, const Meaning& meaning, const Model& model) {
    auto& dialect = dynamic_cast<Dialect&>(*model.detail);
    if (!entry.has("get") && !entry.has("set")) {
        entry.require("command", R"("VOL")");
    }
    const auto [get, set] = load_command_names(entry, meaning.kind);
    CommandMaker maker{entry, meaning, dialect};
    auto read = get ? maker.make(*get, true) : std::nullopt;
    auto write = set ? maker.make(*set, false) : std::nullopt;

    Locations locations{.most_bytes = Dialect::longest_line};
    locations.field = load_text_field(entry, meaning, dialect, read, write);
    const Pattern::Piece* written = write ? field_in(*write, meaning.name) : nullptr;
    const std::string owner = written != nullptr && !written->name.empty() ? "" : meaning.name;
    if (write && read) {
        maker.link(*write, *read);
    }
    if (write) {
        write->timeout = entry.duration("write_timeout", 10ms, 5min).value_or(0s);
        load_steps(entry, dialect, *write, locations);
        locations.write = text_location_of(std::move(*write), owner);
    }
    if (read) {
        locations.read = text_location_of(std::move(*read), "");
    }
    return locations;
}

}  // namespace d2m
