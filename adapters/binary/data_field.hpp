#pragma once

#include "adapters/binary/pieces.hpp"

namespace d2m {

/// The byte strings that a model's options and switches stand for. See templates/slots.hpp.
class Words {
public:
    /// Nothing if there are too many.
    std::optional<std::uint32_t> add(const Bytes& word);
    /// Null for 0, and for any other number that no word has.
    [[nodiscard]] const Bytes* find(std::uint32_t code) const;

private:
    std::vector<Bytes> words_;
};

/// Where one value lies in the data of a frame, as in "01 {:2le}", and which slot it has.
struct DataField {
    enum class Type : std::uint8_t { number, word, text };
    /// A text has this many bytes in the place of a slot.
    static constexpr std::size_t text_size = 64;

    Type type = Type::number;
    std::vector<FixedByte> before;
    std::vector<FixedByte> after;
    NumberForm form;
    bool has_size = false;  ///< If not, a word or a text is as long as it is.
    bool is_signed = false;
    bool may_have_more = false;  ///< Other bytes may follow a word.
    std::uint32_t mask = ~0U;
    std::size_t slot = 0;              ///< Its first byte.
    std::vector<std::uint32_t> codes;  ///< Of its words.

    /// For a template with fixed bytes and one {}. The error gives the cause and the fix.
    static std::expected<DataField, std::string> parse(std::string_view text);

    [[nodiscard]] std::size_t slot_end() const;
    /// How much data it needs at least.
    [[nodiscard]] std::size_t least_size(const Words& words) const;
    /// Whether the two would always read the same, if they had the same words.
    [[nodiscard]] bool is_like(const DataField& other) const;
    /// Whether its template leaves room for other values.
    [[nodiscard]] bool has_gaps() const;

    /// Fills its slot from the data. False if the data has no value that it knows.
    bool read(ByteView data, const Words& words, Bytes& slots) const;
    /// Puts the value in its slot into the data, which grows if it must.
    void write(ByteView slots, const Words& words, Bytes& data) const;
    /// The bytes in its place, or as many of them as the data has.
    [[nodiscard]] Bytes bytes_in(ByteView data, const Words& words) const;
};

}  // namespace d2m
