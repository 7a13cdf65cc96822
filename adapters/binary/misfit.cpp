#include "adapters/binary/misfit.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "support/text.hpp"

namespace d2m {
namespace {

/// A checksum's span starts within this many pieces of the frame's start, and ends as near its end.
constexpr std::size_t most_unchecked_pieces = 12;

/// A frame that has been cut into the pieces of a template.
struct Cut {
    const FrameForm* form = nullptr;
    ByteView frame;
    FrameContent content;

    [[nodiscard]] ByteView bytes_of(FramePiece::Type type) const {
        const FramePiece& piece = *form->layout.find(type);
        return frame.subspan(form->layout.offset_of(piece, content), piece.form.size);
    }
};

/// By the template that fits with the most fixed bits.
std::optional<Cut> cut_up(const Specimen& specimen, bool ignores_checksum, bool ignores_length) {
    std::optional<Cut> best;
    for (const FrameForm* form : specimen.forms) {
        for (const std::size_t size : specimen.command_sizes) {
            const Bytes command(size);
            const auto parsed =
                form->layout.match(specimen.frame, {.command = command,
                                                    .takes_any_command = true,
                                                    .frame_size = specimen.frame.size(),
                                                    .ignores_length = ignores_length,
                                                    .ignores_checksum = ignores_checksum});
            if (parsed &&
                (!best || form->layout.fixed_bits(0) > best->form->layout.fixed_bits(0))) {
                best = {form, specimen.frame, parsed->frame};
            }
        }
    }
    return best;
}

/// What a frame has, less what a rule makes of the pieces from `first` up to `end`.
std::int64_t checksum_surplus(const Cut& cut, const FramePiece& rule, std::size_t first,
                              std::size_t end) {
    const Layout& layout = cut.form->layout;
    const auto offset_of = [&](std::size_t index) {
        return index < layout.pieces().size()
                   ? layout.offset_of(layout.pieces()[index], cut.content)
                   : cut.frame.size();
    };
    const ByteView found = cut.bytes_of(FramePiece::Type::checksum);
    Bytes frame = to_bytes(cut.frame);
    std::fill_n(frame.begin() + (found.data() - cut.frame.data()), found.size(), 0);
    const std::uint32_t sum =
        rule.rule->of(ByteView{frame}.first(offset_of(end)).subspan(offset_of(first)));
    const std::int64_t capacity = rule.form.capacity();
    return (((rule.form.read(found).value_or(-1) - sum) % capacity) + capacity) % capacity;
}

/// Every rule, in both orders of its bytes.
std::vector<FramePiece> checksums_like(const FramePiece& present) {
    using enum NumberForm::Style;
    std::vector<FramePiece> pieces;
    for (const ChecksumRule& rule : checksum_rules()) {
        FramePiece piece = present;
        piece.rule = &rule;
        piece.form.offset = 0;
        pieces.push_back(piece);
        if (present.form.size > 1 && present.form.style < decimal) {
            piece.form.style = present.form.style == high_first ? low_first : high_first;
            pieces.push_back(piece);
        }
    }
    return pieces;
}

std::string template_with(const FrameForm& form, FramePiece checksum, std::size_t first,
                          std::size_t end) {
    const bool is_usual = checksum.form == NumberForm{.size = checksum.rule->usual_size};
    checksum.source =
        fmt::format("{{{}{}}}", checksum.rule->name, is_usual ? "" : checksum.form.describe());
    std::vector<FramePiece> pieces = parse_pieces(form.source.text).value();
    const auto own = std::ranges::find(pieces, FramePiece::Type::checksum, &FramePiece::type);
    own->source = checksum.source;
    const bool needs_brackets = first > 0 || std::cmp_not_equal(end, own - pieces.begin());
    for (std::size_t index = 0; index < pieces.size(); ++index) {
        pieces[index].is_checked = needs_brackets && index >= first && index < end;
    }
    return describe_pieces(pieces);
}

/// The likeliest spans first: those that end at the checksum, and among them the longest.
std::vector<std::pair<std::size_t, std::size_t>> spans_in(const Layout& layout) {
    const std::size_t count = layout.pieces().size();
    const auto own =
        static_cast<std::size_t>(layout.find(FramePiece::Type::checksum) - layout.pieces().data());
    std::vector<std::size_t> ends{own};
    for (std::size_t end = count; end > 0 && end + most_unchecked_pieces > count; --end) {
        ends.push_back(end);
    }
    std::vector<std::pair<std::size_t, std::size_t>> spans;
    for (const std::size_t end : ends) {
        for (std::size_t first = 0; first < std::min(end, most_unchecked_pieces); ++first) {
            spans.emplace_back(first, end);
        }
    }
    return spans;
}

/// Any one frame fits a sum that has something added to it, so that takes two with different sums.
std::optional<std::string> find_checksum(std::span<const Cut> cuts, bool may_add) {
    const FrameForm& form = *cuts.front().form;
    const auto differs = [&](const Cut& cut) {
        return !std::ranges::equal(cut.bytes_of(FramePiece::Type::checksum),
                                   cuts.front().bytes_of(FramePiece::Type::checksum));
    };
    if (may_add && std::ranges::none_of(cuts, differs)) {
        return std::nullopt;
    }
    for (const auto& [first, end] : spans_in(form.layout)) {
        for (FramePiece rule : checksums_like(*form.layout.find(FramePiece::Type::checksum))) {
            const std::int64_t surplus = checksum_surplus(cuts.front(), rule, first, end);
            const auto agrees = [&, from = first, to = end](const Cut& cut) {
                return checksum_surplus(cut, rule, from, to) == surplus;
            };
            const bool is_plausible = surplus == 0 || (may_add && rule.rule->name == "sum");
            if (is_plausible && std::ranges::all_of(cuts, agrees)) {
                rule.form.offset = surplus;
                return template_with(form, rule, first, end);
            }
        }
    }
    return std::nullopt;
}

std::string explain_checksum(const Cut& cut, std::span<const Specimen> all) {
    std::vector<Cut> cuts{cut};
    std::size_t right = 0;
    for (const Specimen& other : all) {
        if (const auto like = cut_up(other, true, false); like && like->form == cut.form) {
            cuts.push_back(*like);
            right += is_well_formed(other) ? 1U : 0U;
        }
    }
    const Layout& layout = cut.form->layout;
    const FramePiece& checksum = *layout.find(FramePiece::Type::checksum);
    const std::string cause = fmt::format(
        "its checksum is {}, but {} gives {}", to_hex(cut.bytes_of(FramePiece::Type::checksum)),
        checksum.source, to_hex(checksum.form.spell(layout.checksum_of(cut.frame, cut.content))));
    auto fitting = find_checksum(cuts, false);
    if (!fitting) {
        fitting = find_checksum(cuts, true);
    }
    if (fitting) {
        return fmt::format("{}; the examples would fit the template \"{}\"", cause, *fitting);
    }
    return right > 0 ? cause + "; the rule fits other examples, so look for a misprint in this one"
                     : cause +
                           "; no known rule fits all the examples, so look for a misprint, "
                           "or add another example";
}

std::string explain_length(const Cut& cut) {
    const Layout& layout = cut.form->layout;
    NumberForm form = layout.find(FramePiece::Type::length)->form;
    const auto counted = static_cast<std::int64_t>(
        layout.length_of(cut.content.command.size(), cut.content.open_size));
    const Bytes expected = form.spell(counted);
    form.offset = 0;
    form.offset = form.read(cut.bytes_of(FramePiece::Type::length)).value_or(0) - counted;
    return fmt::format(
        "its length is {}, but the template gives {}; put ( ) around all that the "
        "length counts, or write {{length{}}}",
        to_hex(cut.bytes_of(FramePiece::Type::length)), to_hex(expected), form.describe());
}

}  // namespace

bool is_well_formed(const Specimen& specimen) {
    return cut_up(specimen, false, false).has_value();
}

std::optional<std::string> explain_misfit(const Specimen& specimen, std::span<const Specimen> all) {
    if (is_well_formed(specimen)) {
        return std::nullopt;
    }
    if (const auto cut = cut_up(specimen, true, false)) {
        return explain_checksum(*cut, all);
    }
    const auto cut = cut_up(specimen, true, true);
    return cut ? std::optional{explain_length(*cut)} : std::nullopt;
}

}  // namespace d2m
