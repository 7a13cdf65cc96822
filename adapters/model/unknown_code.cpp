#include "adapters/model/unknown_code.hpp"

#include <fmt/core.h>

#include "adapters/model/input.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

/// What a line of text has in place of a number or a known word.
void explain_word(const Attribute& attribute, ByteView word, UnknownCode& unknown) {
    unknown.note = fmt::format("unknown code {} ({})", quote(text_of(word)), to_hex(word));
    if (attribute.meaning.kind == Kind::option &&
        !attribute.encoding.options.front().spelling.empty()) {
        unknown.remedy =
            fmt::format("more_options = {{ code_{} = {} }}",
                        to_lower(to_hex(word.first(std::min<std::size_t>(word.size(), 16)), "")),
                        toml_string(text_of(word)));
    }
}

void explain_bytes(const Attribute& attribute, ByteView code, UnknownCode& unknown) {
    unknown.note = code.empty() ? "the reply is too short for it" : "unknown code " + to_hex(code);
    if (attribute.meaning.kind == Kind::option && !code.empty() && code.size() <= 16) {
        unknown.remedy = fmt::format(R"(more_options = {{ code_{} = "{}" }})",
                                     to_lower(to_hex(code, "")), to_hex(code));
    }
}

void explain_number(const Attribute& attribute, ByteView data, UnknownCode& unknown) {
    Encoding unbounded = attribute.encoding;
    unbounded.range.reset();
    const auto value = decode(unbounded, data);
    unknown.note = fmt::format("code 0x{:02X}", code_in(unbounded, data));
    if (!value) {
        return;
    }
    unknown.note += fmt::format(" is {}, outside {}", to_text(*value), describe_values(attribute));
    // With a scale, a wider range could change what the other codes mean.
    if (const Range& range = *attribute.encoding.range;
        unbounded.scale == 1 && unbounded.offset == 0) {
        unknown.remedy =
            fmt::format("range = [{}, {}]", std::min(range.lowest, std::get<double>(*value)),
                        std::max(range.highest, std::get<double>(*value)));
    }
}

}  // namespace

UnknownCode explain_unknown_code(const Attribute& attribute, const Location& location,
                                 ByteView data) {
    UnknownCode unknown;
    const Encoding& encoding = attribute.encoding;
    const bool has_words = !encoding.options.empty() && !encoding.options.front().spelling.empty();
    const auto bytes_of_code = location.space->bytes_of_code;
    if (attribute.meaning.kind == Kind::text) {
        unknown.note = "cannot decode " +
                       (bytes_of_code != nullptr ? describe_data(location, data) : to_hex(data));
    } else if (bytes_of_code != nullptr &&
               (!encoding.options.empty() || code_in(encoding, data) == encoding.unreadable)) {
        explain_bytes(attribute, bytes_of_code(location, encoding.first_byte, data), unknown);
    } else if (has_words || code_in(encoding, data) == encoding.unreadable) {
        explain_word(attribute, data.subspan(std::min(location.size, data.size())), unknown);
    } else if (encoding.options.empty()) {
        explain_number(attribute, data, unknown);
    } else {
        unknown.note = fmt::format("unknown code 0x{:02X}", code_in(encoding, data));
        unknown.remedy =
            fmt::format("more_options = {{ code_{0:02x} = 0x{0:02X} }}", code_in(encoding, data));
    }
    if (attribute.meaning.kind == Kind::on_off) {
        unknown.remedy = fmt::format(
            R"({} = {{ others = "ON" }}  # or "OFF", if that is what it means)", attribute.name());
    } else if (!unknown.remedy.empty()) {
        unknown.remedy = fmt::format("{} = {{ {} }}", attribute.name(), unknown.remedy);
    }
    return unknown;
}

}  // namespace d2m
