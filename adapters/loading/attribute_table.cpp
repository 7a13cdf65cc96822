#include "adapters/loading/attribute_table.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "adapters/loading/attribute_loader.hpp"
#include "adapters/model/input.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

constexpr std::size_t most_attributes = 1000;

/// Makes a location large enough for a field, in whole words.
void cover(Location& location, const Encoding& encoding) {
    const std::size_t word = location.space->word_size;
    location.size = (std::max(location.size, encoding.end_byte()) + word - 1) / word * word;
}

/// The entry of `all` with this location, added if there is none.
template <typename Entry>
Entry& entry_for(std::vector<Entry>& all, const Location& location) {
    const auto found = std::ranges::find_if(all, [&](const Entry& entry) {
        return entry.location.space == location.space && entry.location.code == location.code &&
               entry.location.selector == location.selector;
    });
    return found != all.end() ? *found : all.emplace_back(Entry{.location = location});
}

void add_attribute(Model& model, const AttributeEntry& entry) {
    const AttributeId id = model.attributes.size();
    const Attribute& attribute = model.attributes.emplace_back(entry.attribute);
    if (entry.locations.read) {
        Read& read = entry_for(model.reads, *entry.locations.read);
        cover(read.location, attribute.encoding);
        read.cadence = std::min(read.cadence, attribute.meaning.cadence);
        read.attributes.push_back(id);
    }
    if (entry.locations.write) {
        Write& write = entry_for(model.writes, *entry.locations.write);
        cover(write.location, attribute.write_encoding());
        write.attributes.push_back(id);
    }
}

void link_locations(Model& model) {
    if (std::ranges::all_of(model.reads,
                            [](const Read& read) { return read.location.space->is_memory; })) {
        std::ranges::sort(model.reads, {},
                          [](const Read& read) { return from_big_endian(read.location.code); });
    }
    for (ReadId read = 0; read < model.reads.size(); ++read) {
        for (const AttributeId id : model.reads[read].attributes) {
            model.attributes[id].read = read;
        }
    }
    for (WriteId write = 0; write < model.writes.size(); ++write) {
        for (const AttributeId id : model.writes[write].attributes) {
            model.attributes[id].write = write;
        }
    }
    model.power = model.find(well_known::power);
    if (model.power) {
        model.lead_read = model.attributes[*model.power].read.value_or(0);
    }
}

/// The checks that involve the other fields of an attribute's frame.
void link_siblings(TableReader& table, Model& model, const AttributeEntry& entry,
                   Attribute& attribute) {
    const std::vector<AttributeId> none;
    const auto& siblings = attribute.write ? model.writes[*attribute.write].attributes : none;
    for (const AttributeId id : siblings) {
        const Attribute& sibling = model.attributes[id];
        if (attribute.read && sibling.read && attribute.read != sibling.read) {
            table.report(
                *entry.node,
                fmt::format(
                    "{} is written together with {} but read apart from it; give both the same get",
                    attribute.name(), sibling.name()));
        }
        if (attribute.is_written_alone && &sibling != &attribute) {
            table.report(
                *entry.node,
                fmt::format("{} has get_byte, but shares its set with {}; use byte for both",
                            attribute.name(), sibling.name()));
        }
        if (entry.otherwise == sibling.name() && sibling.read &&
            sibling.meaning.kind == Kind::number && attribute.meaning.kind == Kind::number) {
            attribute.otherwise = id;
        }
    }
    if (entry.otherwise && !attribute.otherwise) {
        table.report(
            *entry.node,
            fmt::format(
                "otherwise = {} is no readable number in the same frame as {}; name one that is",
                quote(*entry.otherwise), attribute.name()));
    }
}

/// A variant may have dropped an attribute that an inherited one names.
bool was_dropped(const Model& model, std::string_view name) {
    return !model.find(name) && find_meaning(name) != nullptr;
}

void link_limits(TableReader& table, const Model& model, const AttributeEntry& entry,
                 Attribute& attribute) {
    for (const std::string& name : entry.at_most) {
        const auto id = model.find(name);
        const auto is_number = [](const Attribute& each) {
            return each.meaning.kind == Kind::number;
        };
        if (id && is_number(attribute) && is_number(model.attributes[*id]) && attribute.write &&
            attribute.write == model.attributes[*id].write) {
            attribute.at_most.push_back(*id);
        } else if (was_dropped(model, name)) {
            attribute.at_most.clear();
            return;
        } else {
            table.report(*entry.node, fmt::format("at_most of {} names {}; both must be numbers "
                                                  "that are written in the same frame",
                                                  attribute.name(), quote(name)));
        }
    }
}

void link_list(TableReader& table, const Model& model, const AttributeEntry& entry,
               Attribute& attribute) {
    if (!entry.listed_in || was_dropped(model, *entry.listed_in)) {
        return;
    }
    attribute.listed_in = model.find(*entry.listed_in);
    if (!attribute.listed_in || model.attributes[*attribute.listed_in].meaning.kind != Kind::text ||
        attribute.meaning.kind != Kind::option) {
        table.report(
            *entry.node,
            fmt::format(
                "listed_in of {} must be on an option, and name an attribute that is a text",
                attribute.name()));
    }
}

void link_condition(TableReader& table, Model& model, const AttributeEntry& entry,
                    Attribute& attribute) {
    const TomlNode* condition = entry.only_while;
    if (condition == nullptr || was_dropped(model, condition->key)) {
        return;
    }
    const auto id = model.find(condition->key);
    Attribute* needed = id ? &model.attributes[*id] : nullptr;
    if (needed == nullptr || needed == &attribute || !needed->read ||
        needed->meaning.kind != Kind::on_off) {
        table.report(
            *condition,
            fmt::format("only_while names {}; name another attribute that is a readable switch",
                        quote(condition->key)));
    } else if (const auto value = parse_value(*needed, condition->text)) {
        attribute.only_while = Condition{*id, *value};
        needed->meaning.order = std::min(needed->meaning.order, WriteOrder::mode);
    } else {
        table.report(*condition, value.error());
    }
}

}  // namespace

void load_attributes(TableReader table, Model& model) {
    if (table.entries().size() > most_attributes) {
        table.report(
            "", fmt::format("there are more than {} attributes; remove some", most_attributes));
        return;
    }
    std::vector<AttributeEntry> entries;
    for (const TomlNode& node : table.entries()) {
        if (auto entry = load_attribute(table, node, model)) {
            entries.push_back(std::move(*entry));
        }
    }
    std::ranges::stable_sort(entries, {}, [](const AttributeEntry& entry) {
        const bool is_own = entry.node->find("kind") != nullptr;
        return is_own ? std::ssize(schema())
                      : std::ranges::find(schema(), entry.attribute.name(), &Meaning::name) -
                            schema().begin();
    });
    for (const AttributeEntry& entry : entries) {
        add_attribute(model, entry);
    }
    link_locations(model);
    for (AttributeId id = 0; id < entries.size(); ++id) {
        link_siblings(table, model, entries[id], model.attributes[id]);
        link_limits(table, model, entries[id], model.attributes[id]);
        link_list(table, model, entries[id], model.attributes[id]);
        link_condition(table, model, entries[id], model.attributes[id]);
    }
    const bool can_do_without = model.protocol->complete != nullptr && !model.writes.empty();
    if (model.reads.empty() && !can_do_without && entries.size() == table.entries().size()) {
        table.report("",
                     "a model needs an attribute that can be read; add power under [attributes]");
    }
}

}  // namespace d2m
