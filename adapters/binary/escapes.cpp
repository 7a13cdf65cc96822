#include "adapters/binary/escapes.hpp"

#include <algorithm>

namespace d2m {
namespace {

constexpr std::size_t longest_escaped_frame = 2 * longest_data;

const Escapes::Escape* escape_for(const Escapes& escapes, Byte plain) {
    const auto found = std::ranges::find(escapes.list, plain, &Escapes::Escape::plain);
    return found != escapes.list.end() ? &*found : nullptr;
}

bool ends_with_mark(const Escapes& escapes, const Layout& layout) {
    return layout.pieces().size() > 1 && layout.pieces().back().fixed.mask == 0xFF &&
           escape_for(escapes, layout.pieces().back().fixed.value) != nullptr;
}

struct Unescaped {
    Bytes bytes;
    std::vector<std::size_t> ends;  ///< Of each of them on the wire.
    bool has_ended = false;         ///< The last is a mark, behind which no frame can go on.
};

Unescaped unescape(const Escapes& escapes, ByteView wire) {
    Unescaped plain;
    for (std::size_t at = 0; at < wire.size() && !plain.has_ended;) {
        const ByteView rest = wire.subspan(at);
        const auto escape = std::ranges::find_if(escapes.list, [&](const Escapes::Escape& each) {
            return at > 0 &&
                   (starts_with(rest, each.replacement) || starts_with(each.replacement, rest));
        });
        if (escape == escapes.list.end()) {
            plain.bytes.push_back(rest.front());
            plain.has_ended = at > 0 && escape_for(escapes, rest.front()) != nullptr;
            ++at;
        } else if (escape->replacement.size() <= rest.size()) {
            plain.bytes.push_back(escape->plain);
            at += escape->replacement.size();
        } else {
            break;
        }
        plain.ends.push_back(at);
        plain.has_ended = plain.has_ended || plain.bytes.size() == longest_escaped_frame;
    }
    return plain;
}

}  // namespace

Bytes Escapes::render(const Layout& layout, const FrameContent& content) const {
    const Bytes plain = layout.render(content);
    Bytes wire;
    for (std::size_t at = 0; at < plain.size(); ++at) {
        const bool is_mark = at == 0 || (at + 1 == plain.size() && ends_with_mark(*this, layout));
        if (const Escape* escape = is_mark ? nullptr : escape_for(*this, plain[at])) {
            append(wire, escape->replacement);
        } else {
            wire.push_back(plain[at]);
        }
    }
    return wire;
}

Parsed<FrameContent> Escapes::match(const Layout& layout, ByteView bytes,
                                    Expectation expected) const {
    // The first byte is never replaced, and is enough to rule out most noise.
    if (list.empty() || layout.match(bytes.first(1), expected) == invalid_frame) {
        return layout.match(bytes, expected);
    }
    const Unescaped plain = unescape(*this, bytes);
    const bool has_mark = ends_with_mark(*this, layout);
    if (has_mark && plain.has_ended) {
        expected.frame_size = plain.bytes.size();
    }
    auto parsed = layout.match(plain.bytes, expected);
    if (!parsed) {
        return plain.has_ended ? invalid_frame : parsed;
    }
    if (has_mark && !plain.has_ended) {
        return incomplete_frame;
    }
    parsed->size = plain.ends[parsed->size - 1];
    return parsed;
}

Bytes Escapes::undo(ByteView frame) const {
    return list.empty() ? to_bytes(frame) : unescape(*this, frame).bytes;
}

}  // namespace d2m
