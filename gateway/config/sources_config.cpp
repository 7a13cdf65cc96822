#include "gateway/config/sources_config.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "adapters/model/input.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

/// Why a name cannot stand for an input, if it cannot.
std::optional<std::string> objection_to_name(const std::string& name, const std::string& input,
                                             const Attribute& source, const OptionNames& taken) {
    const auto is_like = [&](const std::string& other) {
        return folded(name) == folded(other) ||
               (parse_number(name) && parse_number(name) == parse_number(other));
    };
    if (folded(name).empty() || name.size() > 64 || !is_plain_text(name) ||
        unquoted(name) != name) {
        return "use up to 64 bytes of plain text, with no space or quotes around it";
    }
    // Home Assistant takes "none" for unknown.
    if (is_like("none") || is_like(value_toggle)) {
        return "that word is reserved, so choose another";
    }
    if (const auto built_in = parse_value(source, name); built_in && to_text(*built_in) != input) {
        return "it is the built-in name of another input, so choose another";
    }
    if (taken.contains(input)) {
        return fmt::format("{} is already called {}; keep one of the two", input,
                           quote(taken.at(input)));
    }
    if (std::ranges::any_of(taken, [&](const auto& pair) { return is_like(pair.second); })) {
        return "commands could not tell it from another name here, so choose another";
    }
    return std::nullopt;
}

OptionNames load_names(TableReader names, const Attribute& source) {
    OptionNames taken;
    for (const TomlNode& entry : names.entries()) {
        const auto text = names.text(entry.key);
        const auto input = parse_value(source, text.value_or(""));
        const auto objection =
            input ? objection_to_name(entry.key, to_text(*input), source, taken) : std::nullopt;
        if (objection) {
            names.report(entry,
                         fmt::format("{} cannot name an input; {}", quote(entry.key), *objection));
        } else if (input) {
            taken[to_text(*input)] = entry.key;
        } else if (text) {
            names.report(entry, input.error());
        }
    }
    return taken;
}

OptionNames load_source_list(TableReader& table, const Attribute& source) {
    OptionNames names;
    for (const std::string& text : table.texts("sources")) {
        if (const auto value = parse_value(source, text)) {
            names[to_text(*value)] = to_text(*value);
        } else {
            table.report("sources", value.error());
        }
    }
    return names;
}

}  // namespace

void load_sources(TableReader& table, Catalogue& catalogue, DisplaySettings& settings) {
    const TomlNode* node = table.node("sources");
    if (!settings.model || node == nullptr) {
        return;
    }
    const auto id = settings.model->find(well_known::source);
    if (!id || (node->type <= TomlNode::Type::array && node->children.empty())) {
        table.report("sources",
                     id ? R"(sources must name some, or else use disable = ["source"])"
                        : explain_missing_attribute(*settings.model, well_known::source));
        return;
    }
    const Attribute& source = settings.model->attributes[*id];
    settings.model = catalogue.narrowed(*settings.model, *id,
                                        node->type == TomlNode::Type::table
                                            ? load_names(table.table(*node), source)
                                            : load_source_list(table, source));
}

}  // namespace d2m
