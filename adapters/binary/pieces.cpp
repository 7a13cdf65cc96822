#include "adapters/binary/pieces.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>

#include <fmt/core.h>

#include "support/text.hpp"

namespace d2m {
namespace {

using Mistake = std::unexpected<std::string>;

constexpr std::size_t most_pieces = 128;

std::optional<int> parse_hex_number(std::string_view text) {
    unsigned number = 0;
    const bool is_whole = !text.empty() && text.size() <= 4 &&
                          std::from_chars(text.begin(), text.end(), number, 16).ptr == text.end();
    return is_whole ? std::optional{static_cast<int>(number)} : std::nullopt;
}

/// "2" or "2-" or "1-3", counted from 1.
std::expected<void, std::string> parse_slice(std::string_view format, FramePiece& piece) {
    constexpr int most = longest_command;
    const auto ends = split(format.empty() ? "1-" : format, '-');
    const auto first = parse_integer(ends.front(), 1, most);
    const auto last =
        ends.back().empty() ? most : parse_integer(ends.back(), first.value_or(1), most);
    if (ends.size() > 2 || !first || !last) {
        return Mistake{"name the command's bytes as in {command:1}, {command:2-} or {command:1-3}"};
    }
    piece.first = static_cast<std::size_t>(*first - 1);
    piece.end = static_cast<std::size_t>(*last);
    return {};
}

/// "2", "2le" or "4X"
std::expected<void, std::string> parse_size(std::string_view format, FramePiece& piece) {
    using enum NumberForm::Style;
    const std::size_t digits = std::min(format.find_first_not_of("0123456789"), format.size());
    const std::string_view suffix = format.substr(digits);
    const std::vector<std::string_view> suffixes{"be", "le", "d", "X", "x"};
    const auto style = std::ranges::find(suffixes, suffix.empty() ? "be" : suffix);
    const bool may_be_long = suffix.empty() && (piece.type == FramePiece::Type::data ||
                                                piece.type == FramePiece::Type::value);
    const int most_in_number = suffix.size() == 1 ? 8 : 4;
    const auto size = parse_integer(format.substr(0, digits), 1,
                                    may_be_long ? int{longest_data} : most_in_number);
    if (piece.type == FramePiece::Type::rest ||
        (piece.type == FramePiece::Type::data && !suffix.empty())) {
        return Mistake{R"({*} takes no format, and {data} only a size, as in {data:2}; the form )"
                       R"(of the value goes into the key data, as in data = "{:2le}")"};
    }
    if (style == suffixes.end() || !size) {
        return Mistake{
            fmt::format("{} is not a format; use 1 to 4 for that many bytes, 2le if the "
                        "low byte comes first, or 3d or 2X for digits in ASCII",
                        quote(format))};
    }
    piece.form.style = static_cast<NumberForm::Style>(style - suffixes.begin());
    piece.form.size = static_cast<std::size_t>(*size);
    piece.has_size = true;
    return {};
}

std::expected<FramePiece, std::string> piece_named(std::string_view name) {
    std::vector<std::string> names{"command", "address", "data", "*", "length"};
    if (const auto found = std::ranges::find(names, name); found != names.end()) {
        return FramePiece{static_cast<FramePiece::Type>(1 + (found - names.begin()))};
    }
    if (name.empty()) {
        return FramePiece{FramePiece::Type::value};
    }
    for (const ChecksumRule& rule : checksum_rules()) {
        if (rule.name == name) {
            return FramePiece{.type = FramePiece::Type::checksum,
                              .form = {.size = rule.usual_size},
                              .rule = &rule};
        }
        names.emplace_back(rule.name);
    }
    return Mistake{
        fmt::format("{} is not a field; use one of {}. If the checksum's rule is not "
                    "known, write {{sum}} and add examples",
                    quote(name), join(names))};
}

/// What is between the braces: a name, then :format, then +offset or -offset.
std::expected<FramePiece, std::string> parse_field(std::string_view text) {
    const std::size_t sign = text.find_first_of(text.starts_with("command") ? "+" : "+-");
    const std::string_view head = text.substr(0, sign);
    const std::size_t colon = std::min(head.find(':'), head.size());
    const std::string_view format = head.substr(std::min(colon + 1, head.size()));
    auto piece = piece_named(head.substr(0, colon));
    if (!piece) {
        return piece;
    }
    std::expected<void, std::string> parsed;
    if (piece->type == FramePiece::Type::command) {
        parsed = parse_slice(format, *piece);
    } else if (!format.empty()) {
        parsed = parse_size(format, *piece);
    }
    if (!parsed) {
        return Mistake{parsed.error()};
    }
    if (sign != std::string_view::npos) {
        const auto offset = parse_hex_number(text.substr(sign + 1));
        if (!offset || piece->type == FramePiece::Type::data ||
            piece->type == FramePiece::Type::rest) {
            return Mistake{
                "only a number or the command can have something added to it, in hex, "
                "as in {length+80}"};
        }
        piece->form.offset = text[sign] == '-' ? -*offset : *offset;
    }
    piece->source = fmt::format("{{{}}}", text);
    return piece;
}

std::optional<FixedByte> parse_fixed_byte(std::string_view pair) {
    unsigned value = 0;
    unsigned mask = 0;
    for (const char digit : pair) {
        const auto nibble = digit == '?' ? 0 : parse_hex_number({&digit, 1});
        if (!nibble) {
            return std::nullopt;
        }
        value = (value << 4U) | static_cast<unsigned>(*nibble);
        mask = (mask << 4U) | (digit == '?' ? 0U : 0xFU);
    }
    return pair.size() == 2 ? std::optional{FixedByte{low_byte(value), low_byte(mask)}}
                            : std::nullopt;
}

class PieceParser {
public:
    explicit PieceParser(std::string_view text) : rest_(text) {}

    std::expected<std::vector<FramePiece>, std::string> parse() && {
        while (!rest_.empty() && pieces_.size() <= most_pieces) {
            if (const auto taken = take_next(); !taken) {
                return Mistake{taken.error()};
            }
        }
        if (pieces_.size() > most_pieces) {
            return Mistake{
                fmt::format("there are more than {} bytes and fields; remove some", most_pieces)};
        }
        if (is_counting_ || is_checking_) {
            return Mistake{
                fmt::format("a bracket is not closed; add {}", is_counting_ ? ')' : ']')};
        }
        return std::move(pieces_);
    }

private:
    std::expected<void, std::string> take_next() {
        const char next = rest_.front();
        if (next == '{' || next == '\'') {
            return take_enclosed(next == '{' ? '}' : next);
        }
        if (std::string_view{"()[]"}.contains(next)) {
            rest_.remove_prefix(1);
            return take_bracket(next);
        }
        if (std::string_view{" \t\n,"}.contains(next)) {
            rest_.remove_prefix(1);
            return {};
        }
        // A table that is copied from a manual often has these between its bytes.
        if (const std::string_view no_break_space = "\u00A0"; rest_.starts_with(no_break_space)) {
            rest_.remove_prefix(no_break_space.size());
            return {};
        }
        return take_byte();
    }

    std::expected<void, std::string> take_enclosed(char closing) {
        const std::size_t end = rest_.find(closing, 1);
        if (end == std::string_view::npos) {
            return Mistake{fmt::format("a {} is not closed; add {}", rest_.front(), closing)};
        }
        const std::string_view inside = rest_.substr(1, end - 1);
        rest_.remove_prefix(end + 1);
        if (closing != '}') {
            for (const Byte letter : bytes_of(inside)) {
                add({.fixed = {letter, 0xFF}, .source = to_hex(Bytes{letter})});
            }
            return {};
        }
        auto field = parse_field(inside);
        if (!field) {
            return Mistake{field.error()};
        }
        add(std::move(*field));
        return {};
    }

    std::expected<void, std::string> take_bracket(char bracket) {
        bool& is_inside = bracket == '(' || bracket == ')' ? is_counting_ : is_checking_;
        const bool opens = bracket == '(' || bracket == '[';
        if (is_inside == opens) {
            return Mistake{
                fmt::format("a {} is out of place; put ( ) around what {{length}} "
                            "counts, and [ ] around what the checksum covers",
                            bracket)};
        }
        is_inside = opens;
        return {};
    }

    /// Manuals write a byte as 8C, 0x8C or 8Ch.
    std::expected<void, std::string> take_byte() {
        const std::string_view word = rest_.substr(0, rest_.find(' '));
        if (rest_.starts_with("0x") || rest_.starts_with("0X")) {
            rest_.remove_prefix(2);
        }
        const auto byte = parse_fixed_byte(rest_.substr(0, 2));
        if (!byte) {
            return Mistake{
                fmt::format("{} is not a byte; write two hex digits for each, such as "
                            "0D, and put ASCII text in single quotes, as in 'PW'",
                            quote(word))};
        }
        add({.fixed = *byte, .source = to_upper(rest_.substr(0, 2))});
        rest_.remove_prefix(2);
        if (rest_.starts_with('h') || rest_.starts_with('H')) {
            rest_.remove_prefix(1);
        }
        return {};
    }

    void add(FramePiece piece) {
        piece.is_counted = is_counting_;
        piece.is_checked = is_checking_;
        pieces_.push_back(std::move(piece));
    }

    std::string_view rest_;
    std::vector<FramePiece> pieces_;
    bool is_counting_ = false;
    bool is_checking_ = false;
};

}  // namespace

std::expected<std::vector<FramePiece>, std::string> parse_pieces(std::string_view text) {
    return PieceParser{text}.parse();
}

std::expected<Bytes, std::string> parse_fixed_bytes(std::string_view text) {
    const auto pieces = parse_pieces(text);
    if (!pieces) {
        return Mistake{pieces.error()};
    }
    Bytes bytes;
    for (const FramePiece& piece : *pieces) {
        if (piece.fixed.mask != 0xFF || piece.is_counted || piece.is_checked) {
            return Mistake{
                fmt::format(R"({} has no place here; write only bytes in hex, such as "01 A1")",
                            piece.fixed.mask != 0xFF ? piece.source : "a bracket")};
        }
        bytes.push_back(piece.fixed.value);
    }
    return bytes;
}

std::string describe_pieces(std::span<const FramePiece> pieces) {
    const FramePiece outside;
    std::vector<std::string> words;
    for (std::size_t index = 0; index < pieces.size(); ++index) {
        const FramePiece& piece = pieces[index];
        const FramePiece& before = index > 0 ? pieces[index - 1] : outside;
        const FramePiece& after = index + 1 < pieces.size() ? pieces[index + 1] : outside;
        words.push_back(fmt::format("{}{}{}{}{}", piece.is_checked && !before.is_checked ? "[" : "",
                                    piece.is_counted && !before.is_counted ? "(" : "", piece.source,
                                    piece.is_counted && !after.is_counted ? ")" : "",
                                    piece.is_checked && !after.is_checked ? "]" : ""));
    }
    return join(words, " ");
}

}  // namespace d2m
