#include "gateway/tasks/findings.hpp"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "adapters/family.hpp"
#include "adapters/model/unknown_code.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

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
        UnknownCode unknown = explain_unknown_code(attribute, read.location, data);
        finding.note = std::move(unknown.note);
        finding.remedy = std::move(unknown.remedy);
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

std::shared_ptr<const Model> better_model(const Model& model, Address address,
                                          const Verification& verification,
                                          std::vector<std::shared_ptr<const Model>> models) {
    const auto read = [&](const Model& other, const Attribute& attribute) -> std::optional<Value> {
        const Request request =
            adapter_for(other).read(address, other.reads[*attribute.read].location);
        const auto trial = std::ranges::find(verification.trials(), request.frame, &Trial::sent);
        return trial != verification.trials().end() && trial->has_data()
                   ? decode(attribute.encoding, **trial->reply)
                   : std::nullopt;
    };
    const Signature& own = model.signature;
    if (!own.contains.empty() &&
        !(own.attribute && read(model, model.attributes[*own.attribute]))) {
        return nullptr;
    }
    for (const Family& family : families_of(std::move(models))) {
        if (std::ranges::count(family.models, model.name, &Model::name) > 0) {
            auto found = identify(family, address, true, read);
            return found->signature.contains.empty() != own.contains.empty() ? found : nullptr;
        }
    }
    return nullptr;
}

}  // namespace d2m
