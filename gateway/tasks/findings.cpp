#include "gateway/tasks/findings.hpp"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "adapters/model/input.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

/// What a line of text has in place of a number or a known word.
void explain_word(const Attribute& attribute, ByteView word, Finding& finding) {
    finding.note = fmt::format("unknown code {} ({})", quote(text_of(word)), to_hex(word));
    if (attribute.meaning.kind == Kind::option &&
        !attribute.encoding.options.front().spelling.empty()) {
        finding.remedy =
            fmt::format("more_options = {{ code_{} = {} }}",
                        to_lower(to_hex(word.first(std::min<std::size_t>(word.size(), 16)), "")),
                        toml_string(text_of(word)));
    }
}

void explain_number(const Attribute& attribute, ByteView data, Finding& finding) {
    Encoding unbounded = attribute.encoding;
    unbounded.range.reset();
    const auto value = decode(unbounded, data);
    finding.note = fmt::format("code 0x{:02X}", code_in(unbounded, data));
    if (!value) {
        return;
    }
    finding.note += fmt::format(" is {}, outside {}", to_text(*value), describe_values(attribute));
    // With a scale, a wider range could change what the other codes mean.
    if (const Range& range = *attribute.encoding.range;
        unbounded.scale == 1 && unbounded.offset == 0) {
        finding.remedy =
            fmt::format("range = [{}, {}]", std::min(range.lowest, std::get<double>(*value)),
                        std::max(range.highest, std::get<double>(*value)));
    }
}

void explain_contradiction(const Attribute& attribute, const Location& location, ByteView data,
                           Finding& finding) {
    const Encoding& encoding = attribute.encoding;
    const bool has_words = !encoding.options.empty() && !encoding.options.front().spelling.empty();
    if (attribute.meaning.kind == Kind::text) {
        finding.note = "cannot decode " + to_hex(data);
    } else if (has_words || code_in(encoding, data) == encoding.unreadable) {
        explain_word(attribute, data.subspan(std::min(location.size, data.size())), finding);
    } else if (encoding.options.empty()) {
        explain_number(attribute, data, finding);
    } else {
        finding.note = fmt::format("unknown code 0x{:02X}", code_in(encoding, data));
        finding.remedy =
            fmt::format("more_options = {{ code_{0:02x} = 0x{0:02X} }}", code_in(encoding, data));
    }
    if (attribute.meaning.kind == Kind::on_off) {
        finding.remedy = fmt::format(
            R"({} = {{ others = "ON" }}  # or "OFF", if that is what it means)", attribute.name());
    } else if (!finding.remedy.empty()) {
        finding.remedy = fmt::format("{} = {{ {} }}", attribute.name(), finding.remedy);
    }
}

void judge_data(const Model& model, ByteView data, Finding& finding) {
    using enum Finding::Verdict;
    const Attribute& attribute = model.attributes[finding.attribute];
    const Read& read = model.read_of(finding.attribute);
    const auto is_cut_off = [&](AttributeId id) {
        return data.size() < model.attributes[id].encoding.end_byte();
    };
    finding.value = decode(attribute.encoding, data);
    if (finding.value) {
        finding.verdict = agrees;
    } else if (attribute.encoding.format != Format::text &&
               std::ranges::all_of(read.attributes, is_cut_off)) {
        finding.verdict = contradicts;
        finding.note = fmt::format("the reply is too short: [{}]", to_hex(data));
    } else if (attribute.encoding.format == Format::text || is_absent(attribute.encoding, data)) {
        finding.verdict = absent;
        finding.note = "this display does not have it";
    } else {
        finding.verdict = contradicts;
        explain_contradiction(attribute, read.location, data, finding);
    }
}

}  // namespace

std::string_view to_text(Finding::Verdict verdict) {
    constexpr std::array<std::string_view, 6> names{"agrees",      "absent",    "refused",
                                                    "contradicts", "no answer", "not checked"};
    return names.at(std::to_underlying(verdict));
}

Finding judge(const Model& model, AttributeId id, const Trial& trial) {
    using enum Finding::Verdict;
    if (!trial.reply) {
        const bool shows_bytes = !trial.heard.empty() && !is_private(model.attributes[id]);
        return {.attribute = id,
                .verdict = no_answer,
                .note = shows_bytes
                            ? "it sent " + to_hex(ByteView{trial.heard}.first(
                                               std::min<std::size_t>(trial.heard.size(), 32)))
                            : ""};
    }
    Finding finding{.attribute = id, .verdict = refused, .delay = trial.delay};
    if (trial.has_data()) {
        judge_data(model, data_of(model, trial.block, *model.attributes[id].read, **trial.reply),
                   finding);
    } else {
        finding.note = trial.reply->error().reason;
    }
    if (!model.read_of(id).location.selector.empty() && !finding.is_failure()) {
        finding.note = finding.value
                           ? "from whichever sensor is selected, since selecting one is a write"
                           : "it needs a write to select the sensor";
        finding.verdict = finding.value ? agrees : not_checked;
    }
    return finding;
}

std::vector<Finding> findings_of(const Model& model, const Verification& verification) {
    std::vector<Finding> findings;
    findings.reserve(model.attributes.size());
    for (const Attribute& attribute : model.attributes) {
        findings.push_back(
            {.attribute = findings.size(), .note = attribute.read ? "" : "it can only be written"});
    }
    for (const Trial& trial : verification.trials()) {
        for (const AttributeId id : attributes_in(model, trial.block)) {
            findings[id] = judge(model, id, trial);
        }
    }
    if (!verification.is_in_standby()) {
        return findings;
    }
    for (Finding& finding : findings) {
        const Attribute& attribute = model.attributes[finding.attribute];
        if (attribute.is_wrong_in_standby ||
            (attribute.read && finding.verdict == Finding::Verdict::not_checked)) {
            finding = {.attribute = finding.attribute, .note = "the display is in standby"};
        }
    }
    return findings;
}

}  // namespace d2m
