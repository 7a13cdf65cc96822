#include <algorithm>
#include <cctype>

#include <fmt/core.h>

#include "adapters/text/text.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

constexpr std::size_t most_slots = 60;

std::optional<Source> load_source(TableReader& table, std::string_view key) {
    const Sources sources =
        table.text(key) ? load_template_list(table, key, check_line_template) : Sources{};
    return sources.empty() ? std::nullopt : std::optional{sources.front()};
}

void load_framing(TableReader& table, Dialect& dialect) {
    dialect.ends = table.text("ends").value_or("\r\n");
    dialect.skip = table.text("skip").value_or("");
    const auto is_unfit = [](char letter) {
        return letter == '{' || letter == '}' || letter == '\0' ||
               std::isdigit(static_cast<unsigned char>(letter)) != 0;
    };
    for (const auto& [key, letters] : {std::pair{"ends", &dialect.ends}, {"skip", &dialect.skip}}) {
        if (std::ranges::any_of(*letters, is_unfit) || dialect.ends.empty()) {
            table.report(
                key,
                fmt::format(
                    R"({} must list characters other than digits, braces and NUL, such as "\r\n")",
                    key));
            *letters = "\r";
        }
    }
    dialect.is_case_sensitive = table.boolean("case_sensitive").value_or(false);
    dialect.answers_in_upper_case = table.boolean("answers_in_upper_case").value_or(false);
    dialect.may_skip_done = table.boolean("may_skip_done").value_or(false);
}

/// By default it is the control character that `read` or `write` ends with, or else a sign that
/// both end with.
void load_terminator(TableReader& table, Dialect& dialect) {
    if (const auto given = table.text("terminator")) {
        if (given->size() > 1) {
            table.report(
                "terminator",
                R"(terminator must be the last character of each request, such as "\n", or "" if they differ)");
        } else if (!given->empty()) {
            dialect.request_end = given->front();
        }
        return;
    }
    const auto end_of = [](const Sources& sources) {
        return sources.empty() || sources.front().text.empty() ? '}' : sources.front().text.back();
    };
    const char of_read = end_of(dialect.templates.read);
    const char of_write =
        dialect.templates.write.empty() ? of_read : end_of(dialect.templates.write);
    const bool is_shared_sign =
        of_read == of_write && of_read != '}' && std::isalnum(static_cast<Byte>(of_read)) == 0;
    if (is_shared_sign || static_cast<Byte>(of_read) < ' ') {
        dialect.request_end = of_read;
    } else if (static_cast<Byte>(of_write) < ' ') {
        dialect.request_end = of_write;
    }
}

void load_notifications(TableReader& table, Dialect& dialect) {
    for (TableReader& entry :
         load_list_of_tables(table, "notifications", R"({ line = "!{command}={data}\r" })")) {
        entry.require("line", R"("!{command}={data}\r")");
        const auto line = load_source(entry, "line");
        const Dialect::NotificationSource notification{line.value_or(Source{}),
                                                       entry.text("command"), entry.text("data")};
        entry.reject_unknown_keys();
        if (line && (notification.command || line->text.contains("{command"))) {
            dialect.notifications.push_back(notification);
        } else if (auto form = dialect.form_of(notification.line.text, ""); line && form) {
            dialect.ignored.push_back(std::move(*form));
        }
    }
}

void load_shared_data(TableReader table, Dialect& dialect) {
    for (const TomlNode& entry : table.entries()) {
        for (const Source& source : dialect.shared_data[entry.key] =
                                        load_template_list(table, entry.key, check_line_template)) {
            for (const Pattern pattern = Pattern::parse(source.text, "").value();
                 const Pattern::Piece& piece : pattern.pieces()) {
                if (piece.name != "_" && piece.name != "*" &&
                    dialect.slot_of(piece.name) == dialect.slot_names.size()) {
                    dialect.slot_names.push_back(piece.name);
                }
            }
        }
    }
    if (dialect.slot_names.size() > most_slots) {
        table.report("", fmt::format("[text.shared] names more than {} fields; remove some",
                                     most_slots - 1));
    }
}

/// For displays whose requests have no address, so that another request must choose one first.
void load_selection(TableReader& table, Dialect& dialect) {
    if (const auto suffix = load_source(table, "id_suffix")) {
        const auto pattern = Pattern::parse("{data}" + suffix->text, "");
        if (pattern && pattern->find("address") != nullptr &&
            pattern->find("address")->is_number()) {
            dialect.id_suffix = *pattern;
        } else {
            table.report(
                "id_suffix",
                R"(id_suffix must be fixed text with the address, such as " {address:03d}")");
        }
    }
    const auto select = load_source(table, "select");
    const auto request = dialect.form_of(select.value_or(Source{}).text, "");
    if (!select || !request) {
        return;
    }
    if (request->whole.find("address") == nullptr || !request->whole.find("address")->is_number()) {
        table.report("select",
                     R"(select must have the address in it, as in "IDSL{address:04d}\r")");
    }
    TextCommand selection{};
    selection.dialect = &dialect;
    selection.request = *request;
    for (const Source& done : dialect.templates.done) {
        selection.answers.push_back(dialect.form_of(done.text, "").value_or(Form{}));
    }
    for (const auto& [reply, refusal] : dialect.refusals) {
        selection.refusals.push_back({dialect.form_of(reply.text, "").value_or(Form{}), refusal});
    }
    dialect.selection = std::make_shared<TextCommand>(std::move(selection));
}

}  // namespace

std::optional<std::string> check_line_template(std::string_view text) {
    if (text.ends_with("\\r") || text.ends_with("\\n")) {
        return R"(the line ends with a backslash and a letter; put it in double quotes, where \r and \n are control characters)";
    }
    const auto pattern = Pattern::parse(text, "");
    return pattern ? std::nullopt : std::optional{pattern.error()};
}

void load_dialect(TableReader& file, Model& model) {
    TableReader table = file.table("text");
    const auto dialect = std::make_shared<Dialect>();
    load_framing(table, *dialect);
    table.require("read", R"("{command}?\r")");
    table.require("report", R"("{command}={data}\r")");
    dialect->templates =
        load_templates(table, {.data = {{"{:d}"}}}, check_line_template, check_line_template);
    load_terminator(table, *dialect);
    dialect->has_addresses = !dialect->templates.read.empty() &&
                             dialect->templates.read.front().text.contains("{address");
    dialect->refusals = load_refusals(table, R"("ERR\r")", check_line_template);
    load_notifications(table, *dialect);
    load_shared_data(table.table("shared"), *dialect);
    if (const auto wait = load_source(table, "wait")) {
        dialect->wait = dialect->form_of(wait->text, "").value_or(Form{});
    }
    load_selection(table, *dialect);
    table.reject_unknown_keys();

    if (dialect->selection) {
        dialect->has_addresses = true;
        model.addresses.lowest = 0;
    } else if (!dialect->has_addresses) {
        model.addresses.highest = model.addresses.lowest;
    }
    model.detail = dialect;
}

}  // namespace d2m
