#include "adapters/binary/data_field.hpp"

#include <algorithm>
#include <bit>

#include <fmt/core.h>

#include "adapters/templates/slots.hpp"

namespace d2m {
namespace {

bool has_fixed_bytes(ByteView data, std::size_t at, const std::vector<FixedByte>& fixed) {
    return at + fixed.size() <= data.size() &&
           std::ranges::equal(fixed, data.subspan(at, fixed.size()), &FixedByte::accepts);
}

void put_fixed_bytes(Bytes& data, std::size_t at, const std::vector<FixedByte>& fixed) {
    for (const auto& [value, mask] : fixed) {
        data[at] = static_cast<Byte>((data[at] & ~mask) | value);
        ++at;
    }
}

/// The value's bytes, if it has this size and the rest of the data is as the template says.
std::optional<ByteView> value_in(const DataField& field, ByteView data, std::size_t size) {
    const bool fits = has_fixed_bytes(data, 0, field.before) &&
                      has_fixed_bytes(data, field.before.size() + size, field.after);
    return fits ? std::optional{data.subspan(field.before.size(), size)} : std::nullopt;
}

std::optional<std::int64_t> number_of(const DataField& field, ByteView data) {
    const auto bytes = value_in(field, data, field.form.size);
    const auto number = bytes ? field.form.read(*bytes) : std::nullopt;
    if (!number || field.mask == ~0U) {
        return number;
    }
    return (static_cast<std::uint32_t>(*number) & field.mask) >>
           static_cast<unsigned>(std::countr_zero(field.mask));
}

std::uint32_t read_number(const DataField& field, ByteView data) {
    auto number = number_of(field, data);
    if (number && field.is_signed && *number >= field.form.capacity() / 2) {
        *number -= field.form.capacity();
    }
    const bool is_usable = number && (*number >= 0 || field.is_signed);
    return is_usable ? static_cast<std::uint32_t>(*number) : unreadable_code;
}

/// The longest word that fits.
std::uint32_t read_word(const DataField& field, ByteView data, const Words& words) {
    const auto masked = field.mask != ~0U ? number_of(field, data) : std::nullopt;
    std::uint32_t best = 0;
    for (const std::uint32_t code : field.codes) {
        const Bytes& word = *words.find(code);
        const auto bytes = value_in(field, data, word.size());
        const bool is_all = field.before.size() + word.size() + field.after.size() == data.size();
        const bool fits = field.mask != ~0U ? masked && field.form.spell(*masked) == word
                                            : bytes && std::ranges::equal(*bytes, word);
        if (fits && (is_all || field.may_have_more) &&
            (best == 0 || word.size() > words.find(best)->size())) {
            best = code;
        }
    }
    const std::size_t shortest = field.least_size(words) - field.before.size() - field.after.size();
    return best != 0 || value_in(field, data, shortest) ? best : unreadable_code;
}

/// Nothing if the slot has no value.
std::optional<Bytes> spell_value(const DataField& field, ByteView slots, const Words& words) {
    if (field.type == DataField::Type::text) {
        slots = slots.subspan(std::min(field.slot, slots.size()));
        slots = slots.first(std::min(slots.size(), DataField::text_size));
        Bytes text{slots.begin(), std::ranges::find(slots, 0)};
        text.resize(field.has_size ? field.form.size : text.size());
        return text;
    }
    const std::uint32_t code = slot_at(slots, field.slot);
    if (field.type == DataField::Type::word) {
        const Bytes* word = words.find(code);
        return word != nullptr ? std::optional{*word} : std::nullopt;
    }
    const std::int64_t number =
        field.is_signed ? std::int64_t{static_cast<std::int32_t>(code)} : std::int64_t{code};
    return code != unreadable_code ? std::optional{field.form.spell(number)} : std::nullopt;
}

}  // namespace

std::optional<std::uint32_t> Words::add(const Bytes& word) {
    const auto index = static_cast<std::size_t>(std::ranges::find(words_, word) - words_.begin());
    if (index == most_words) {
        return std::nullopt;
    }
    if (index == words_.size()) {
        words_.push_back(word);
    }
    return static_cast<std::uint32_t>(index + 1);
}

const Bytes* Words::find(std::uint32_t code) const {
    return code >= 1 && code <= words_.size() ? &words_[code - 1] : nullptr;
}

std::expected<DataField, std::string> DataField::parse(std::string_view text) {
    const auto pieces = parse_pieces(text);
    if (!pieces) {
        return std::unexpected(pieces.error());
    }
    DataField field;
    bool has_value = false;
    for (const FramePiece& piece : *pieces) {
        if (piece.type == FramePiece::Type::fixed && !piece.is_counted && !piece.is_checked) {
            (has_value ? field.after : field.before).push_back(piece.fixed);
        } else if (piece.type == FramePiece::Type::value && !has_value) {
            has_value = true;
            field.form = piece.form;
            field.has_size = piece.has_size;
        } else {
            return std::unexpected(fmt::format(
                R"({} has no place in the data; write bytes and one {{}}, as in "01 {{}}")",
                piece.type == FramePiece::Type::fixed ? "a bracket" : piece.source));
        }
    }
    if (!has_value) {
        return std::unexpected("the value has no place; add {}");
    }
    return field;
}

std::size_t DataField::slot_end() const {
    return slot + (type == Type::text ? text_size : slot_size);
}

std::size_t DataField::least_size(const Words& words) const {
    std::size_t size = codes.empty() ? form.size : longest_data;
    for (const std::uint32_t code : codes) {
        size = std::min(size, words.find(code)->size());
    }
    return before.size() + size + after.size();
}

bool DataField::is_like(const DataField& other) const {
    return std::tie(type, before, after, form, has_size, is_signed, mask) ==
           std::tie(other.type, other.before, other.after, other.form, other.has_size,
                    other.is_signed, other.mask);
}

bool DataField::has_gaps() const {
    const auto is_gap = [](const FixedByte& byte) { return byte.mask != 0xFF; };
    return std::ranges::any_of(before, is_gap) || std::ranges::any_of(after, is_gap);
}

bool DataField::read(ByteView data, const Words& words, Bytes& slots) const {
    if (type == Type::text) {
        const std::size_t left = data.size() - std::min(data.size(), before.size() + after.size());
        const auto text = value_in(*this, data, has_size ? std::min(form.size, left) : left);
        if (text) {
            std::ranges::copy(text->first(std::min(text->size(), text_size)),
                              std::span{slots}.subspan(slot).begin());
        }
        return text.has_value();
    }
    const std::uint32_t code =
        type == Type::word ? read_word(*this, data, words) : read_number(*this, data);
    put_slot(slots, slot, code);
    return code != unreadable_code && (type == Type::number || code != 0);
}

void DataField::write(ByteView slots, const Words& words, Bytes& data) const {
    auto value = spell_value(*this, slots, words);
    if (!value) {
        return;
    }
    const std::size_t end = before.size() + value->size() + after.size();
    const bool ends_data = type == Type::text ? !has_size : type == Type::word && !may_have_more;
    data.resize(ends_data ? end : std::max(end, data.size()));
    if (mask != ~0U) {
        const auto as_bits = [&](ByteView bytes) {
            return static_cast<std::uint32_t>(form.read(bytes).value_or(0));
        };
        value =
            form.spell((as_bits(ByteView{data}.subspan(before.size())) & ~mask) |
                       ((as_bits(*value) << static_cast<unsigned>(std::countr_zero(mask))) & mask));
    }
    put_fixed_bytes(data, 0, before);
    std::ranges::copy(*value, std::span{data}.subspan(before.size()).begin());
    put_fixed_bytes(data, before.size() + value->size(), after);
}

Bytes DataField::bytes_in(ByteView data, const Words& words) const {
    if (const auto masked = mask != ~0U ? number_of(*this, data) : std::nullopt) {
        return form.spell(*masked);
    }
    const std::size_t end = may_have_more ? std::min(least_size(words), data.size()) : data.size();
    return before.size() + after.size() < end
               ? to_bytes(data.first(end - after.size()).subspan(before.size()))
               : Bytes{};
}

}  // namespace d2m
