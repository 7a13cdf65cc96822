#include "gateway/commissioning/restore_plan.hpp"

#include <algorithm>

#include "adapters/model/input.hpp"
#include "gateway/commissioning/backup.hpp"
#include "gateway/config/preset.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

/// The file may be a backup, a whole configuration, or only a list of values.
Preset choose_preset(const TomlNode& root, const std::string& name, Problems& problems) {
    TableReader top{root, "", problems};
    if (!top.has("presets") && name.empty()) {
        return load_preset(top, "");
    }
    TableReader presets = top.table("presets");
    std::vector<std::string> names;
    for (const TomlNode& entry : presets.entries()) {
        if (entry.key == name || (name.empty() && presets.entries().size() == 1)) {
            return load_preset(presets.table(entry), entry.key);
        }
        names.push_back(entry.key);
    }
    top.report("presets",
               name.empty()
                   ? fmt::format("there are {} presets here; choose with --preset among: {}",
                                 names.size(), join(names))
                   : fmt::format("there is no preset {}; {}", quote(name), suggest(name, names)));
    return {};
}

std::string model_named_in(std::string_view text) {
    for (const std::string_view line : split(text, '\n')) {
        if (line.starts_with(backup_heading)) {
            return std::string{trim(line.substr(backup_heading.size()))};
        }
    }
    return "";
}

/// Whether a value that `model` does not take is right for the model that the file came from. If
/// the file does not say which that is, any will do, but a number out of range is then a mistake.
bool suits_another(const Preset::Entry& entry, const Model& model, const std::string& source,
                   std::span<const std::shared_ptr<const Model>> catalogue) {
    const auto own = model.find(entry.attribute);
    if (!source.empty() &&
        std::ranges::none_of(catalogue, [&](const auto& other) { return other->name == source; })) {
        return true;
    }
    return std::ranges::any_of(catalogue, [&](const auto& other) {
        const auto id = other->find(entry.attribute);
        const bool counts = other->name == source || !own ||
                            (source != model.name && !(model.attributes[*own].encoding.range &&
                                                       model.attributes[*own].write));
        return counts && id && parse_preset_value(other->attributes[*id], entry.input);
    });
}

}  // namespace

std::expected<RestorePlan, std::string> plan_restore(
    std::string_view text, const std::string& file, const std::string& preset_name,
    const Model& model, std::span<const std::shared_ptr<const Model>> catalogue) {
    Problems problems;
    const auto root = parse_toml(text, file, problems);
    const Preset preset = root ? choose_preset(*root, preset_name, problems) : Preset{};
    const std::string source = model_named_in(text);
    RestorePlan plan;
    for (const Preset::Entry& entry : preset.entries) {
        const auto id = model.find(entry.attribute);
        auto value = id ? parse_preset_value(model.attributes[*id], entry.input)
                        : std::unexpected(explain_missing_attribute(model, entry.attribute));
        if (id && model.attributes[*id].is_action()) {
            plan.left_out.push_back(
                {entry.attribute, entry.input, "it is an action, which restore never runs"});
        } else if (value) {
            plan.wanted.push_back({*id, std::move(*value)});
        } else if (suits_another(entry, model, source, catalogue)) {
            plan.left_out.push_back(
                {entry.attribute, entry.input,
                 id ? value.error() : fmt::format("model {} does not have it", model.name)});
        } else {
            problems.add(entry.origin, value.error());
        }
    }
    if (problems.count() == 0 && preset.entries.empty()) {
        problems.add(origin_named(file),
                     "there are no values here; make the file with `display2mqtt backup`");
    }
    if (problems.count() > 0) {
        return std::unexpected(problems.report());
    }
    return plan;
}

}  // namespace d2m
