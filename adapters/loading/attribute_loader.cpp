#include "adapters/loading/attribute_loader.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "adapters/loading/encoding_loader.hpp"
#include "adapters/model/input.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

bool is_reserved(std::string_view name) {
    const auto reserved = {"state", "info", "availability", "result", "set", "get", "id"};
    return std::ranges::find(reserved, name) != reserved.end();
}

/// From the schema, or from the entry itself for an attribute of the user's own. That may have a
/// name which the schema has gained since the file was written.
std::optional<Meaning> load_meaning(TableReader& entry, const TomlNode& node) {
    if (const Meaning* known = find_meaning(node.key);
        known != nullptr && (!entry.has("kind") || has_fixed_meaning(node.key))) {
        return *known;
    }
    if (is_reserved(node.key) || !is_topic_name(node.key) || node.key != to_lower(node.key) ||
        node.key.contains('-')) {
        entry.report(
            node,
            fmt::format(
                "{} cannot name an attribute; use up to 64 of a-z, 0-9 and _, and none of state, "
                "info, availability, result, set, get, id",
                quote(node.key)));
        return std::nullopt;
    }
    if (!entry.has("kind")) {
        const auto names = names_of(schema(), &Meaning::name);
        const auto match = nearest(node.key, names);
        entry.report(
            node,
            fmt::format(
                R"(unknown attribute {}; {}to add one of your own, give it a kind, such as kind = "number")",
                quote(node.key), match ? fmt::format("did you mean {}? Or, ", quote(*match)) : ""));
        return std::nullopt;
    }
    const auto kind = entry.choice("kind", kind_names());
    if (!kind) {
        return std::nullopt;
    }
    const auto section = entry.choice("section", section_names());
    return Meaning{.name = node.key,
                   .kind = static_cast<Kind>(*kind),
                   .label = entry.text("label").value_or(node.key),
                   .section = section ? static_cast<Section>(*section) : Section::about,
                   .unit = entry.text("unit").value_or(""),
                   .cadence = entry.boolean("telemetry").value_or(false) ? Cadence::telemetry
                                                                         : Cadence::setting};
}

void load_place_in_write(TableReader& entry, const Locations& locations, Attribute& attribute) {
    const auto& write = locations.write;
    if (locations.field) {
        attribute.partial = locations.field->is_shared;
        attribute.is_written_alone = !attribute.partial;
        return;
    }
    attribute.partial =
        entry.has("byte") || (entry.has("mask") && write && !write->space->write_mirrors_report);
    attribute.is_written_alone = entry.has("get_byte");
    if (attribute.is_written_alone && locations.read && write &&
        write->code == locations.read->code) {
        entry.report("get_byte", "get_byte needs a get and a set that differ; use byte here");
    }
}

std::optional<Value> load_value(TableReader& entry, std::string_view key,
                                const Attribute& attribute) {
    const TomlNode* node = entry.node(key);
    if (node == nullptr) {
        return std::nullopt;
    }
    const auto number = number_in(*node);
    const auto value =
        parse_value(attribute, number && node->text.empty() ? format_number(*number) : node->text);
    if (!value) {
        entry.report(*node, value.error());
    }
    return value ? std::optional{*value} : std::nullopt;
}

const TomlNode* load_condition(TableReader& entry) {
    const auto conditions = entry.table("only_while").entries();
    if (entry.has("only_while") && conditions.size() != 1) {
        entry.report(
            "only_while",
            R"(only_while must name one switch, such as only_while = { wall_enabled = "ON" })");
    }
    return conditions.size() == 1 ? conditions.data() : nullptr;
}

}  // namespace

std::optional<AttributeEntry> load_attribute(TableReader& attributes, const TomlNode& node,
                                             const Model& model) {
    if (node.type != TomlNode::Type::table) {
        attributes.report(node, fmt::format("{0} must be a table, such as {0} = {{ range = [0, "
                                            "100] }}, or false to drop an inherited attribute",
                                            printable(node.key)));
        return std::nullopt;
    }
    TableReader entry = attributes.table(node);
    auto meaning = load_meaning(entry, node);
    if (!meaning) {
        return std::nullopt;
    }
    AttributeEntry loaded{.locations = load_locations(entry, *meaning, model), .node = &node};
    Attribute& attribute = loaded.attribute;
    attribute.meaning = std::move(*meaning);
    attribute.encoding = load_encoding(entry, node, loaded);
    load_place_in_write(entry, loaded.locations, attribute);
    attribute.fallback = attribute.partial ? load_value(entry, "default", attribute) : std::nullopt;
    if (attribute.meaning.kind == Kind::on_off) {
        attribute.encoding.others = load_value(entry, "others", attribute);
    }
    attribute.simulated = load_value(entry, "simulated", attribute);
    attribute.steps = loaded.locations.steps;
    if (attribute.steps &&
        (attribute.meaning.kind != Kind::number || !loaded.locations.read || attribute.partial)) {
        entry.report("steps", "steps needs a number that can be read and has a command to itself");
    }
    if (attribute.meaning.kind == Kind::number) {
        attribute.meaning.unit = entry.text("unit").value_or(attribute.meaning.unit);
    }
    if (!attribute.encoding.options.empty()) {
        const std::vector<std::string> names{"never", "after_lasting_refusal", "after_any_refusal"};
        attribute.next_code =
            static_cast<NextCode>(entry.choice("try_next_code", names).value_or(0));
    }
    loaded.listed_in = entry.text("listed_in");
    attribute.is_wrong_in_standby = attribute.meaning.kind == Kind::on_off &&
                                    attribute.name() != well_known::power &&
                                    entry.boolean("wrong_in_standby").value_or(false);
    loaded.at_most = entry.texts("at_most");
    loaded.only_while = load_condition(entry);
    attribute.pause = entry.duration("pause", 0s, 30s).value_or(0s);
    attribute.refusal_hint = entry.text("refusal_hint").value_or("");
    loaded.otherwise = entry.text("otherwise");
    entry.reject_unknown_keys();
    return loaded;
}

}  // namespace d2m
