#pragma once

#include <cstdint>
#include <expected>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace d2m {

/// A template from a model file, such as "{command} {address:02x} {data}\r". The same one writes a
/// line and recognises it.
///
/// A field that has no length of its own ends at the first place where the fixed pieces behind it
/// fit. Those behind the last such field are matched from the right. No choice is ever taken back.
class Pattern {
public:
    struct Piece {
        enum class Type : std::uint8_t {
            literal,
            decimal,
            hex,
            upper_hex,
            word,
            padded_word,
            rest
        };

        Type type = Type::literal;
        std::string name;
        std::string text;  ///< A literal, or what the simulator says in the place of `{*}`.
        std::size_t width = 0;
        bool pads_with_zeros = false;

        [[nodiscard]] bool is_number() const {
            return type >= Type::decimal && type <= Type::upper_hex;
        }
        [[nodiscard]] bool is_free() const {
            return type > Type::word || (type == Type::word && width == 0);
        }
        [[nodiscard]] std::string spell(std::int64_t number) const;
        /// Nothing if it does not fit into 31 bits and a sign.
        [[nodiscard]] std::optional<std::int32_t> number_in(std::string_view digits) const;
    };
    struct Capture {
        const Piece* piece = nullptr;
        std::string_view text;
    };
    using Captures = std::vector<Capture>;

    /// `{command}` becomes the command. The error names the mistake and its fix.
    static std::expected<Pattern, std::string> parse(std::string_view source,
                                                     std::string_view command);

    /// `fill` gives the text of each field.
    [[nodiscard]] std::string render(const std::function<std::string(const Piece&)>& fill) const;
    [[nodiscard]] std::optional<Captures> match(std::string_view line,
                                                bool is_case_sensitive) const;

    [[nodiscard]] const std::vector<Piece>& pieces() const { return pieces_; }
    [[nodiscard]] const Piece* find(std::string_view name) const;

private:
    void add_literal(std::string_view text);
    [[nodiscard]] std::size_t most_digits(std::size_t index, bool backwards) const;
    /// Takes a field of any length, and the fixed pieces up to `end`.
    bool take_free(std::size_t index, std::size_t end, std::string_view& line,
                   bool is_case_sensitive, Captures& captures) const;
    bool take(std::size_t index, bool backwards, std::string_view& line, bool is_case_sensitive,
              Captures& captures) const;

    std::vector<Piece> pieces_;
};

/// The field of this name, or null.
const Pattern::Capture* find_capture(const Pattern::Captures& captures, std::string_view name);

}  // namespace d2m
