#include "adapters/text/pattern.hpp"

#include <algorithm>
#include <charconv>

#include <fmt/core.h>

#include "support/text.hpp"

namespace d2m {
namespace {

using Piece = Pattern::Piece;

constexpr int widest_field = 64;
constexpr std::size_t longest_template = 200;

bool is_digit_of(const Piece& piece, char letter) {
    return std::string_view{"0123456789abcdefABCDEF"}
        .substr(0, piece.type == Piece::Type::decimal ? 10 : 22)
        .contains(letter);
}

/// `{command}`, or some of its characters: `{command:2-}` or `{command:1-3}`.
std::expected<std::string, std::string> part_of_command(std::string_view command,
                                                        std::string_view format) {
    if (format.empty()) {
        return std::string{command};
    }
    const auto ends = split(format, '-');
    const auto first = parse_integer(ends.front(), 1, widest_field);
    const auto last = ends.back().empty()
                          ? widest_field
                          : parse_integer(ends.back(), first.value_or(1), widest_field);
    if (ends.size() != 2 || !first || !last) {
        return std::unexpected("name the command's characters as in {command:2-} or {command:1-3}");
    }
    const auto from = std::min(static_cast<std::size_t>(*first - 1), command.size());
    return std::string{command.substr(
        from, static_cast<std::size_t>(*last) - static_cast<std::size_t>(*first) + 1)};
}

std::expected<Piece, std::string> parse_field(std::string_view name, std::string_view format) {
    using enum Piece::Type;
    if (name == "*") {
        return Piece{rest, "*", std::string{format}};
    }
    if (format.empty()) {
        return Piece{name == "address" ? decimal : word, std::string{name}};
    }
    const std::size_t letter = std::string_view{"dxXsz"}.find(format.back());
    const std::string_view digits = format.substr(0, format.size() - 1);
    const auto width = digits.empty() ? 0 : parse_integer(digits, 1, widest_field);
    if (letter == std::string_view::npos || !width) {
        return std::unexpected(fmt::format(
            "{} is not a format; use one such as d, 03d, 02x, 02X or 3s", quote(format)));
    }
    return Piece{static_cast<Piece::Type>(letter + 1), std::string{name}, "",
                 static_cast<std::size_t>(*width), digits.starts_with('0')};
}

/// One end of a line, which is eaten from there.
struct LineEnd {
    std::string_view* line;
    bool is_back;

    [[nodiscard]] char at(std::size_t index) const {
        return (*line)[is_back ? line->size() - 1 - index : index];
    }
    [[nodiscard]] std::string_view take(std::size_t count) const {
        const std::string_view taken = line->substr(is_back ? line->size() - count : 0, count);
        *line = line->substr(is_back ? 0 : count, line->size() - count);
        return taken;
    }
    void skip_spaces() const {
        while (!line->empty() && at(0) == ' ') {
            static_cast<void>(take(1));
        }
    }
};

bool take_literal(LineEnd end, std::string_view literal, bool is_case_sensitive) {
    for (const LineEnd wanted{&literal, end.is_back}; !literal.empty();) {
        if (end.line->empty()) {
            return false;
        }
        const std::string_view one = wanted.take(1);
        const std::string_view other = end.take(1);
        if (one != other && (is_case_sensitive || to_lower(one) != to_lower(other))) {
            return false;
        }
        if (one == " ") {
            wanted.skip_spaces();
            end.skip_spaces();
        }
    }
    return true;
}

/// Empty if there is no number.
std::string_view take_number(LineEnd end, const Piece& piece, std::size_t most_digits) {
    end.skip_spaces();
    const std::size_t most = std::min(most_digits, end.line->size());
    const std::size_t sign =
        !end.is_back && piece.type == Piece::Type::decimal && end.line->starts_with('-') ? 1 : 0;
    std::size_t count = sign;
    while (count < most && is_digit_of(piece, end.at(count))) {
        ++count;
    }
    return end.take(count > sign ? count : 0);
}

}  // namespace

std::string Piece::spell(std::int64_t number) const {
    const char letter = type == Type::decimal ? 'd' : "xX"[type == Type::hex ? 0 : 1];
    const std::string format = fmt::format("{{:{}{}{}}}", pads_with_zeros ? "0" : "",
                                           std::max<std::size_t>(width, 1), letter);
    return fmt::format(fmt::runtime(format), number);
}

std::optional<std::int32_t> Piece::number_in(std::string_view digits) const {
    std::int32_t number = 0;
    const auto [end, error] =
        std::from_chars(digits.begin(), digits.end(), number, type == Type::decimal ? 10 : 16);
    return error == std::errc{} ? std::optional{number} : std::nullopt;
}

std::expected<Pattern, std::string> Pattern::parse(std::string_view source,
                                                   std::string_view command) {
    if (source.size() > longest_template) {
        return std::unexpected("a template may have 200 characters; shorten it");
    }
    Pattern pattern;
    while (!source.empty()) {
        const bool is_doubled = source.starts_with("{{") || source.starts_with("}}");
        if (is_doubled || !std::string_view{"{}"}.contains(source.front())) {
            pattern.add_literal(source.substr(0, 1));
            source.remove_prefix(is_doubled ? 2 : 1);
            continue;
        }
        const std::size_t close = source.find('}');
        if (close == 0 || close == std::string_view::npos) {
            return std::unexpected(
                "a brace has no partner; close the field, or double a brace that stands for "
                "itself");
        }
        const std::string_view field = source.substr(1, close - 1);
        const std::string_view name = field.substr(0, field.find(':'));
        const std::string_view format = field.substr(std::min(name.size() + 1, field.size()));
        source.remove_prefix(close + 1);
        if (name == "command") {
            const auto part = part_of_command(command, format);
            if (!part) {
                return std::unexpected(part.error());
            }
            pattern.add_literal(*part);
        } else if (auto piece = parse_field(name, format)) {
            pattern.pieces_.push_back(std::move(*piece));
        } else {
            return std::unexpected(piece.error());
        }
    }
    bool is_open = false;
    for (const Piece& piece : pattern.pieces_) {
        if (is_open && piece.is_free()) {
            return std::unexpected(
                "nothing shows where one field ends and the next begins; put fixed text between "
                "them, or give one a width, as in {data:3s}");
        }
        is_open = piece.is_free() || (is_open && piece.type != Piece::Type::literal);
    }
    return pattern;
}

void Pattern::add_literal(std::string_view text) {
    if (!text.empty() && (pieces_.empty() || pieces_.back().type != Piece::Type::literal)) {
        pieces_.emplace_back();
    }
    if (!text.empty()) {
        pieces_.back().text += text;
    }
}

std::string Pattern::render(const std::function<std::string(const Piece&)>& fill) const {
    std::string line;
    for (const Piece& piece : pieces_) {
        const bool is_fixed = piece.type == Piece::Type::literal || piece.type == Piece::Type::rest;
        std::string text = is_fixed ? piece.text : fill(piece);
        text.resize(std::max(text.size(), piece.width),
                    piece.type == Piece::Type::padded_word ? '\0' : ' ');
        line += text;
    }
    return line;
}

/// Displays pad numbers as they like, so a width counts only where nothing else ends the number.
std::size_t Pattern::most_digits(std::size_t index, bool backwards) const {
    const Piece& piece = pieces_[index];
    const std::size_t next = backwards ? index - 1 : index + 1;
    if (piece.width == 0 || next >= pieces_.size()) {
        return widest_field;
    }
    const Piece& neighbour = pieces_[next];
    const bool is_ended =
        neighbour.type == Piece::Type::literal &&
        !is_digit_of(piece, backwards ? neighbour.text.back() : neighbour.text.front());
    return is_ended ? widest_field : piece.width;
}

bool Pattern::take(std::size_t index, bool backwards, std::string_view& line,
                   bool is_case_sensitive, Captures& captures) const {
    const Piece& piece = pieces_[index];
    const LineEnd end{&line, backwards};
    if (piece.type == Piece::Type::literal) {
        return take_literal(end, piece.text, is_case_sensitive);
    }
    captures.push_back({&piece, piece.is_number()
                                    ? take_number(end, piece, most_digits(index, backwards))
                                    : end.take(line.size() >= piece.width ? piece.width : 0)});
    return !captures.back().text.empty();
}

bool Pattern::take_free(std::size_t index, std::size_t end, std::string_view& line,
                        bool is_case_sensitive, Captures& captures) const {
    const std::size_t earlier = captures.size();
    for (std::size_t length = 0; length < line.size(); ++length) {
        std::string_view rest = line.substr(length);
        captures.resize(earlier);
        captures.push_back({&pieces_[index], trim(line.substr(0, length))});
        std::size_t next = index + 1;
        while (next < end && take(next, false, rest, is_case_sensitive, captures)) {
            ++next;
        }
        if (next == end) {
            line = rest;
            return true;
        }
    }
    return false;
}

std::optional<Pattern::Captures> Pattern::match(std::string_view line,
                                                bool is_case_sensitive) const {
    const auto free_from = [&](std::size_t index) {
        while (index < pieces_.size() && !pieces_[index].is_free()) {
            ++index;
        }
        return index;
    };
    std::size_t free = free_from(0);
    Captures captures;
    for (std::size_t index = 0; index < free; ++index) {
        if (!take(index, false, line, is_case_sensitive, captures)) {
            return std::nullopt;
        }
    }
    for (std::size_t next = free_from(free + 1); next < pieces_.size();
         next = free_from(next + 1)) {
        if (!take_free(free, next, line, is_case_sensitive, captures)) {
            return std::nullopt;
        }
        free = next;
    }
    if (free == pieces_.size()) {
        return line.empty() ? std::optional{captures} : std::nullopt;
    }
    for (std::size_t index = pieces_.size() - 1; index > free; --index) {
        if (!take(index, true, line, is_case_sensitive, captures)) {
            return std::nullopt;
        }
    }
    captures.push_back({&pieces_[free], trim(line)});
    return captures;
}

const Piece* Pattern::find(std::string_view name) const {
    const auto found = std::ranges::find_if(pieces_, [&](const Piece& piece) {
        return piece.type != Piece::Type::literal && piece.name == name;
    });
    return found != pieces_.end() ? &*found : nullptr;
}

const Pattern::Capture* find_capture(const Pattern::Captures& captures, std::string_view name) {
    const auto found = std::ranges::find_if(
        captures, [&](const Pattern::Capture& capture) { return capture.piece->name == name; });
    return found != captures.end() ? &*found : nullptr;
}

}  // namespace d2m
