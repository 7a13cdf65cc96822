#include "protocols/edid.hpp"

#include <algorithm>
#include <array>
#include <numeric>

namespace d2m::edid {
namespace {

constexpr std::array<Byte, 8> header{0x00, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0x00};
constexpr std::size_t first_descriptor = 54;
constexpr std::size_t descriptor_size = 18;
constexpr std::size_t text_size = 13;
constexpr Byte name_tag = 0xFC;
constexpr Byte serial_tag = 0xFF;

struct Maker {
    std::string_view letters;
    std::string_view name;
};

constexpr std::array<Maker, 16> makers{{{"ACI", "Asus"},
                                        {"ACR", "Acer"},
                                        {"AUS", "Asus"},
                                        {"BNQ", "BenQ"},
                                        {"DEL", "Dell"},
                                        {"ENC", "Eizo"},
                                        {"GSM", "LG"},
                                        {"HPN", "HP"},
                                        {"HWP", "HP"},
                                        {"IVM", "iiyama"},
                                        {"LEN", "Lenovo"},
                                        {"PHL", "Philips"},
                                        {"SAM", "Samsung"},
                                        {"SHP", "Sharp"},
                                        {"SNY", "Sony"},
                                        {"VSC", "ViewSonic"}}};

Byte sum_of(ByteView bytes) {
    return low_byte(std::accumulate(bytes.begin(), bytes.end(), std::size_t{0}));
}

std::string maker_in(ByteView block) {
    const std::uint32_t code = from_big_endian(block.subspan(8, 2));
    std::string letters;
    for (const unsigned shift : {10U, 5U, 0U}) {
        const std::uint32_t letter = (code >> shift) & 0x1FU;
        if (letter < 1 || letter > 26) {
            return "";
        }
        letters += static_cast<char>('@' + letter);
    }
    const auto* known = std::ranges::find(makers, letters, &Maker::letters);
    return known != makers.end() ? std::string{known->name} : letters;
}

std::string text_in(ByteView block, Byte tag) {
    for (std::size_t at = first_descriptor; at + descriptor_size < block_size;
         at += descriptor_size) {
        if (starts_with(block.subspan(at), Bytes{0, 0, 0, tag})) {
            std::string text = text_of(block.subspan(at + descriptor_size - text_size, text_size));
            text.resize(std::min(text.size(), text.find_first_of(std::string_view{"\n\0", 2})));
            text.resize(text.find_last_not_of(' ') + 1);
            return text;
        }
    }
    return "";
}

std::string serial_number_in(ByteView block) {
    std::string text = text_in(block, serial_tag);
    if (text.find_first_not_of("0 ") != std::string::npos) {
        return text;
    }
    const std::uint32_t number = from_big_endian(Bytes{block[15], block[14], block[13], block[12]});
    const bool is_dummy = number <= 1 || number == 0x01010101 || number == 0xFFFFFFFF;
    return is_dummy ? "" : std::to_string(number);
}

void put_text(Bytes& block, std::size_t at, Byte tag, std::string text) {
    text += '\n';
    text.resize(text_size, ' ');
    std::ranges::copy(concatenate(Bytes{0, 0, 0, tag, 0}, bytes_of(text)),
                      std::span{block}.subspan(at).begin());
}

}  // namespace

std::optional<Identity> parse(ByteView bytes) {
    if (bytes.size() < block_size || !starts_with(bytes, header) ||
        sum_of(bytes.first(block_size)) != 0) {
        return std::nullopt;
    }
    return Identity{maker_in(bytes), text_in(bytes, name_tag), serial_number_in(bytes)};
}

Bytes encode(const Identity& identity) {
    const auto* known = std::ranges::find(makers, identity.maker, &Maker::name);
    std::string letters = known != makers.end() ? std::string{known->letters} : identity.maker;
    letters.resize(3, 'X');
    std::size_t code = 0;
    for (const char letter : letters) {
        code = (code << 5U) | (static_cast<Byte>(letter) & 0x1FU);
    }
    Bytes block = concatenate(header, to_big_endian(code, 2));
    block.resize(block_size);
    block[18] = 1;  // Version 1.3
    block[19] = 3;
    put_text(block, first_descriptor, name_tag, identity.model);
    put_text(block, first_descriptor + descriptor_size, serial_tag, identity.serial_number);
    block.back() = low_byte(0x100U - sum_of(block));
    return block;
}

}  // namespace d2m::edid
