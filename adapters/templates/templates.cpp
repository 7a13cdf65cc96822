#include "adapters/templates/templates.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "adapters/templates/slots.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

constexpr std::size_t most_entries = 64;

}  // namespace

Sources load_template_list(TableReader& table, std::string_view key, TemplateCheck check) {
    const TomlNode* node = table.node(key);
    if (node == nullptr) {
        return {};
    }
    Sources sources;
    const bool is_list = node->type == TomlNode::Type::array && !node->children.empty() &&
                         node->children.size() <= most_entries;
    for (const TomlNode& each : is_list ? std::span{node->children} : std::span{node, 1}) {
        if (each.type != TomlNode::Type::text) {
            table.report(each, fmt::format("{} must be a template in quotes, or a list of up to {}",
                                           printable(key), most_entries));
        } else if (const auto mistake = check(each.text)) {
            report_in_template(table, {each.text, each.origin}, *mistake);
        } else {
            sources.push_back({each.text, each.origin});
        }
    }
    return sources;
}

Templates load_templates(TableReader& table, Templates templates, TemplateCheck check,
                         TemplateCheck check_data) {
    for (const auto& [key, sources] : {std::pair{"read", &templates.read},
                                       {"write", &templates.write},
                                       {"report", &templates.report},
                                       {"done", &templates.done},
                                       {"data", &templates.data}}) {
        if (const TomlNode* node = table.node(key)) {
            const bool is_left_out = sources == &templates.done &&
                                     node->type == TomlNode::Type::array && node->children.empty();
            const TemplateCheck own_check = sources == &templates.data ? check_data : check;
            *sources = is_left_out ? Sources{} : load_template_list(table, key, own_check);
        }
    }
    return templates;
}

std::vector<RefusalSource> load_refusals(TableReader& table, std::string_view example,
                                         TemplateCheck check) {
    const std::vector<std::string> classes{"lasting", "not_now", "try_again"};
    std::vector<RefusalSource> refusals;
    for (TableReader& entry : load_list_of_tables(
             table, "refusals",
             fmt::format(R"({{ reply = {}, class = "not_now", means = "it is busy" }})",
                         example))) {
        entry.require("reply", example);
        const Sources replies = load_template_list(entry, "reply", check);
        const Refusal refusal{
            static_cast<Refusal::Kind>(entry.choice("class", classes).value_or(1)),
            entry.text("means").value_or("it did not take the request")};
        entry.reject_unknown_keys();
        for (const Source& reply : replies) {
            refusals.push_back({reply, refusal});
        }
    }
    return refusals;
}

std::vector<TableReader> load_list_of_tables(TableReader& table, std::string_view key,
                                             std::string_view example) {
    std::vector<TableReader> tables;
    const TomlNode* list = table.node(key);
    if (list == nullptr) {
        return tables;
    }
    if (list->type != TomlNode::Type::array || list->children.size() > most_entries ||
        !std::ranges::all_of(list->children, [](const TomlNode& each) {
            return each.type == TomlNode::Type::table;
        })) {
        table.report(key, fmt::format("{} must be a list of up to {} tables, such as [{}]", key,
                                      most_entries, example));
        return tables;
    }
    for (const TomlNode& entry : list->children) {
        tables.push_back(table.table(entry));
    }
    return tables;
}

void report_in_template(TableReader& table, const Source& source, std::string_view cause_and_fix) {
    table.report(TomlNode{.origin = source.origin},
                 fmt::format("in the template {}, {}", quote(source.text), cause_and_fix));
}

CommandNames load_command_names(TableReader& entry, Kind kind, CommandNames names) {
    if (const auto both = entry.text("command")) {
        names = {both, both};
    }
    for (const auto& [key, name] : {std::pair{"get", &names.get}, {"set", &names.set}}) {
        if (entry.has(key)) {
            *name = entry.text(key);
        }
    }
    const std::string access = to_lower(entry.text("access").value_or(""));
    const bool had_any = names.get || names.set;
    if (kind == Kind::action || access == "w") {
        names.get.reset();
    }
    if (kind == Kind::text || access == "r") {
        names.set.reset();
    }
    if (had_any && !names.get && !names.set) {
        entry.report("",
                     "this has nothing to read or write; text needs get, and an action needs set");
    }
    return names;
}

Steps step_slots() {
    return {to_big_endian(first_step_code, slot_size),
            to_big_endian(first_step_code + 1, slot_size)};
}

Answer answer_to_write(bool has_done, bool is_readable, bool may_skip_done) {
    if (!has_done) {
        return is_readable ? Answer::hoped : Answer::optional;
    }
    return is_readable && may_skip_done ? Answer::hoped : Answer::due;
}

/// A lasting refusal stands for an unknown command, and a second one for a bad value.
std::optional<std::size_t> refusal_for(std::span<const RefusalSource> refusals, Denial denial) {
    std::optional<std::size_t> chosen;
    int wanted = denial == Denial::bad_value ? 2 : 1;
    for (std::size_t index = 0; index < refusals.size() && wanted > 0; ++index) {
        const Refusal& refusal = refusals[index].refusal;
        if ((!chosen || refusals[*chosen].refusal.reason != refusal.reason) &&
            (refusal.kind == Refusal::Kind::lasting) == (denial != Denial::not_now)) {
            chosen = index;
            --wanted;
        }
    }
    return refusals.empty() ? std::nullopt : std::optional{chosen.value_or(0)};
}

}  // namespace d2m
