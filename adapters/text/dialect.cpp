#include "adapters/text/dialect.hpp"

#include <algorithm>
#include <cctype>
#include <limits>

#include "support/text.hpp"

namespace d2m {
namespace {

constexpr std::string_view blanks = " \t\r\n";

std::string_view without_blanks_at_end(std::string_view text) {
    return text.substr(0, text.find_last_not_of(blanks) + 1);
}

}  // namespace

bool Dialect::ends_line(std::string_view line, char next) const {
    return ends.contains(next) &&
           (std::isalpha(static_cast<unsigned char>(next)) == 0 || !core_of(line).empty());
}

std::string Dialect::core_of(std::string_view line) const {
    std::string text{line};
    std::erase(text, '\0');
    std::string_view core = text;
    core.remove_prefix(std::min(core.find_first_not_of(skip + std::string{blanks}), core.size()));
    core = without_blanks_at_end(core);
    if (!core.empty() && (ends.contains(core.back()) || core.back() == request_end)) {
        core = without_blanks_at_end(core.substr(0, core.size() - 1));
    }
    return std::string{core};
}

std::expected<Form, std::string> Dialect::form_of(std::string_view source,
                                                  std::string_view command) const {
    auto whole = Pattern::parse(source, command);
    auto core = whole ? Pattern::parse(core_of(source), command) : whole;
    if (!core) {
        return std::unexpected(core.error());
    }
    return Form{std::move(*whole), std::move(*core)};
}

std::optional<Pattern::Captures> Dialect::match(const Form& form, std::string_view core) const {
    // Noise ahead of a line can be told from it only if the line starts with fixed text.
    const auto& pieces = form.core.pieces();
    const bool has_fixed_start =
        !pieces.empty() && pieces.front().type == Pattern::Piece::Type::literal &&
        pieces.front().text.front() >= ' ' && pieces.front().text.front() <= '~';
    return form.core.match(has_fixed_start ? without_noise(core) : core, is_case_sensitive);
}

std::string_view Dialect::without_noise(std::string_view core) const {
    while (!core.empty() &&
           (core.front() < ' ' || core.front() > '~' || skip.contains(core.front()))) {
        core.remove_prefix(1);
    }
    return core;
}

bool Dialect::is_copy_of(const Request& request, std::string_view core) const {
    const std::string sent = core_of(text_of(request.frame));
    return !core.empty() && to_lower(without_noise(core)) == to_lower(without_noise(sent));
}

std::optional<Address> Dialect::take_id_suffix(std::string& core) const {
    const auto captures = id_suffix ? id_suffix->match(core, is_case_sensitive) : std::nullopt;
    if (!captures ||
        find_capture(*captures, "address")->text.size() < id_suffix->find("address")->width) {
        return std::nullopt;
    }
    const auto address = address_in(*captures);
    core = std::string{find_capture(*captures, "data")->text};
    return address;
}

std::uint32_t Dialect::code_of(std::string_view word) const {
    const std::string lower = to_lower(word);
    const auto found = std::ranges::find_if(words, [&](const std::string& known) {
        return known.size() == word.size() &&
               (is_case_sensitive ? known == word : to_lower(known) == lower);
    });
    return found != words.end() ? static_cast<std::uint32_t>(found - words.begin()) + 1 : 0;
}

std::size_t Dialect::slot_of(std::string_view name) const {
    return static_cast<std::size_t>(std::ranges::find(slot_names, name) - slot_names.begin());
}

std::optional<Bytes> TextCommand::parse_data(std::string_view text, std::size_t size) const {
    for (const Pattern& pattern : data) {
        const auto captures = pattern.match(text, dialect->is_case_sensitive);
        if (!captures) {
            continue;
        }
        Bytes slots(size);
        for (const auto& [piece, field] : *captures) {
            if (is_text && piece->name.empty()) {
                return bytes_of(field);
            }
            const std::uint32_t code =
                piece->is_number()
                    ? static_cast<std::uint32_t>(piece->number_in(field).value_or(unreadable_code))
                    : dialect->code_of(field);
            put_slot(slots, dialect->slot_of(piece->name) * slot_size, code);
        }
        return concatenate(slots, bytes_of(text));
    }
    return std::nullopt;
}

std::string TextCommand::spell_data(const Pattern& pattern, ByteView slots) const {
    if (const std::uint32_t step = slot_at(slots, 0) - first_step_code; step < steps.size()) {
        return steps[step];
    }
    return pattern.render([&](const Pattern::Piece& piece) -> std::string {
        if (is_text && piece.name.empty()) {
            std::string text = text_of(slots);
            std::ranges::replace_if(
                text, [&](char letter) { return dialect->ends.contains(letter); }, '_');
            return text;
        }
        const std::uint32_t code = slot_at(slots, dialect->slot_of(piece.name) * slot_size);
        if (piece.is_number()) {
            return piece.spell(static_cast<std::int32_t>(code));
        }
        return code >= 1 && code <= dialect->words.size() ? dialect->words[code - 1]
                                                          : std::string(piece.width, '0');
    });
}

const TextCommand& text_command_of(const Location& location) {
    return dynamic_cast<const TextCommand&>(*location.detail);
}

const Dialect& dialect_of(const Model& model) {
    return dynamic_cast<const Dialect&>(*model.detail);
}

std::string fill_form(const Form& form, Address address, std::string_view data) {
    return form.whole.render([&](const Pattern::Piece& piece) {
        if (piece.is_number()) {
            return piece.spell(piece.name == "address" ? address : 0);
        }
        return piece.name == "data" ? std::string{data} : std::string(piece.width, '0');
    });
}

std::optional<Address> address_in(const Pattern::Captures& captures) {
    const auto* found = find_capture(captures, "address");
    if (found == nullptr) {
        return std::nullopt;
    }
    constexpr std::int32_t highest = std::numeric_limits<Address>::max();
    const std::int32_t number = found->piece->number_in(found->text).value_or(highest);
    return static_cast<Address>(number >= 0 && number <= highest ? number : highest);
}

}  // namespace d2m
