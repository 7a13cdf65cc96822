#include "adapters/loading/model_loader.hpp"

#include <algorithm>
#include <utility>

#include <fmt/core.h>

#include "adapters/loading/attribute_table.hpp"
#include "adapters/login.hpp"
#include "adapters/protocol.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

constexpr int newest_format = 1;

std::optional<int> load_baud(TableReader& table, std::string_view key) {
    const auto baud = table.integer(key, 1200, 230400);
    if (baud && !is_baud_rate(*baud)) {
        table.report(
            key, fmt::format("{} is not a standard baud rate; use one such as 4800, 9600 or 115200",
                             *baud));
        return std::nullopt;
    }
    return baud;
}

void load_addresses(TableReader& line, Addressing& addresses) {
    if (addresses.highest == addresses.lowest) {
        // A variant whose requests have no address may have inherited these.
        for (const char* key :
             {"broadcast_address", "answers_broadcast", "lowest_address", "highest_address"}) {
            line.node(key);
        }
        return;
    }
    if (!addresses.broadcast) {
        if (const auto broadcast = line.integer("broadcast_address", 0, addresses.highest)) {
            addresses.broadcast = static_cast<Address>(*broadcast);
        }
    }
    if (const auto answerer = line.integer("answers_broadcast", 0, addresses.highest)) {
        addresses.broadcast_answerer = static_cast<Address>(*answerer);
    }
    addresses.lowest = static_cast<Address>(
        line.integer("lowest_address", 0, addresses.highest).value_or(addresses.lowest));
    addresses.highest =
        static_cast<Address>(line.integer("highest_address", addresses.lowest, addresses.highest)
                                 .value_or(addresses.highest));
}

void load_line(TableReader line, Model& model) {
    model.is_lan_only = line.boolean("lan_only").value_or(false);
    if (model.has_serial_port()) {
        line.require("baud", "9600");
    }
    model.line = load_line_format(line, model.line);
    // A variant drops its base's port with false.
    if (const TomlNode* port = line.node("tcp_port");
        port != nullptr && (port->type != TomlNode::Type::boolean || port->number != 0)) {
        model.tcp_port = line.integer("tcp_port", 1, 0xFFFF);
    }
    load_addresses(line, model.addresses);
    if (model.protocol->is_modbus) {
        model.address_register = line.integer("address_register", 0, 0xFFFF);
    }
    const auto logins = names_of(login_schemes(), &LoginScheme::name);
    if (const auto login = line.choice("login", logins)) {
        model.login = &login_schemes()[*login];
    }
    line.reject_unknown_keys();
}

void load_model_timing(TableReader table, Timing& timing) {
    load_timing(table, timing);
    timing.poll_gap = std::max(timing.poll_gap, table.duration("poll_gap", 0s, 10min).value_or(0s));
    timing.quiet_after_power_on = table.duration("quiet_after_power_on", 0s, 30s).value_or(0s);
    timing.starts_without_reply = table.boolean("starts_without_reply").value_or(false);
    timing.cool_down = table.duration("cool_down", 0s, 4min).value_or(0s);
    timing.busy_time = table.duration("busy_time", 0s, 10min).value_or(0s);
    timing.polls_only_power_in_standby =
        table.boolean("polls_only_power_in_standby").value_or(false);
    timing.silent_in_standby = table.boolean("silent_in_standby").value_or(false);
    timing.save_after = table.duration("save_after", 0s, 1min);
    table.reject_unknown_keys();
}

/// Nothing, and no mistake, for an attribute that a variant has dropped.
std::optional<AttributeId> find_readable(TableReader& table, std::string_view key,
                                         const std::string& name, const Model& model) {
    const auto id = model.find(name);
    if (id && model.attributes[*id].read) {
        return id;
    }
    if (find_meaning(name) == nullptr) {
        table.report(key, fmt::format("{} is no readable attribute of this model; {}", quote(name),
                                      suggest(name, model.attribute_names())));
    }
    return std::nullopt;
}

/// An action that takes no value.
std::optional<AttributeId> find_button(const Model& model, std::string_view name) {
    const auto id = model.find(name);
    const bool is_button = id && model.attributes[*id].encoding.options.size() == 1 &&
                           model.attributes[*id].encoding.options[0].name == value_press;
    return is_button ? id : std::nullopt;
}

void load_signature(TableReader table, Model& model) {
    Signature& signature = model.signature;
    if (const auto name = table.text("attribute")) {
        signature.attribute = find_readable(table, "attribute", *name, model);
    }
    for (const std::string& name : table.texts("telltales")) {
        if (const auto id = find_readable(table, "telltales", name, model)) {
            signature.telltales.push_back(*id);
        }
    }
    signature.other_baud = load_baud(table, "other_baud");
    for (const std::string& part : table.texts("contains")) {
        signature.contains.push_back(to_lower(part));
    }
    if (!signature.contains.empty()) {
        table.require("attribute", R"("model_name")");
    }
    signature.only_when_named = table.boolean("only_when_named").value_or(false);
    signature.needs_value = table.boolean("needs_value").value_or(false);
    signature.only_default_address = table.boolean("only_default_address").value_or(false);
    signature.is_last_resort = table.boolean("last_resort").value_or(false);
    signature.order = table.integer("order", 0, 1000).value_or(0);
    signature.reply_timeout = table.duration("reply_timeout", 10ms, 1min);
    table.reject_unknown_keys();
}

void overlay(TomlNode& table, const TomlNode& entry) {
    std::erase_if(table.children, [&](const TomlNode& child) { return child.key == entry.key; });
    table.children.push_back(entry);
}

void overlay_keys(TomlNode& table, const TomlNode& over) {
    table.origin = over.origin;
    for (const TomlNode& entry : over.children) {
        overlay(table, entry);
    }
}

/// The table of `base` that `entry` merges into, or null if `entry` replaces what is there.
TomlNode* merge_target(TomlNode& base, const TomlNode& entry) {
    const auto found = std::ranges::find(base.children, entry.key, &TomlNode::key);
    const bool both_tables = found != base.children.end() && found->type == TomlNode::Type::table &&
                             entry.type == found->type;
    return both_tables ? &*found : nullptr;
}

void extend_attributes(TomlNode& base, const TomlNode& attributes, Problems& problems) {
    base.origin = attributes.origin;
    for (const TomlNode& entry : attributes.children) {
        TomlNode* inherited = merge_target(base, entry);
        if (entry.type == TomlNode::Type::boolean && entry.number == 0) {
            if (std::erase_if(base.children,
                              [&](const TomlNode& child) { return child.key == entry.key; }) == 0) {
                problems.add(
                    entry.origin,
                    fmt::format(
                        "there is no inherited attribute {} to drop; correct or remove this line",
                        quote(entry.key)));
            }
        } else if (inherited != nullptr && !names_a_location(entry)) {
            overlay_keys(*inherited, entry);
        } else {
            overlay(base, entry);
        }
    }
}

}  // namespace

void load_timing(TableReader& table, Timing& timing) {
    const Duration gap = table.duration("gap", 0s, 10min).value_or(0s);
    timing.gap = std::max(timing.gap, gap);
    timing.poll_gap = std::max(timing.poll_gap, gap);
    timing.reply_timeout =
        table.duration("reply_timeout", 10ms, 1min).value_or(timing.reply_timeout);
    timing.poll_interval =
        table.duration("poll_interval", 1ms, 168h).value_or(timing.poll_interval);
    timing.settings_interval =
        table.duration("settings_interval", 1ms, 168h).value_or(timing.settings_interval);
    timing.settle_time = table.duration("settle_time", 1s, 10min).value_or(timing.settle_time);
    if (const auto warm_up = table.duration("warm_up", 0s, 10min)) {
        timing.warm_up = timing.power_on_time = *warm_up;
    }
}

LineFormat load_line_format(TableReader& table, LineFormat format) {
    format.baud = load_baud(table, "baud").value_or(format.baud);
    if (const auto parity = table.choice("parity", parity_names())) {
        format.parity = static_cast<Parity>(*parity);
    }
    format.stop_bits = table.integer("stop_bits", 1, 2).value_or(format.stop_bits);
    return format;
}

std::optional<Model> load_model(std::string name, const TomlNode& file, Problems& problems) {
    const std::size_t problems_before = problems.count();
    TableReader top{file, "", problems};
    if (top.integer("format", 1, 1000).value_or(newest_format) > newest_format) {
        top.report(
            "format",
            fmt::format("this version reads model files up to format {}; upgrade display2mqtt",
                        newest_format));
        return std::nullopt;
    }
    top.text("extends");
    Model model{.name = std::move(name)};
    model.manufacturer = top.text("manufacturer").value_or("");
    model.product = top.text("product").value_or(model.name);
    model.evidence = top.text("evidence").value_or("");
    model.cable = top.text("cable").value_or("");
    model.power_saving_menu = top.text("power_saving_menu").value_or("");
    model.power_off_hint = top.text("power_off_hint").value_or("");
    model.shared_port_model = top.text("shared_port_model").value_or("");

    top.require("protocol", R"("modbus_rtu")");
    const auto names = names_of(protocols(), &Protocol::name);
    const auto protocol = top.choice("protocol", names);
    model.protocol = &protocols()[protocol.value_or(0)];
    model.addresses = model.protocol->addresses;
    if (model.protocol->load_detail != nullptr) {
        model.protocol->load_detail(top, model);
    }
    load_line(top.table("line"), model);
    load_model_timing(top.table("timing"), model.timing);
    const TableReader attributes = top.table("attributes");
    if (protocol) {
        load_attributes(attributes, model);
    }
    if (model.protocol->complete != nullptr && problems.count() == problems_before) {
        model.protocol->complete(top, file.origin, model);
    }
    load_signature(top.table("scan"), model);
    model.allow_power_on = find_button(model, well_known::allow_power_on);
    if (!find_button(model, well_known::save_settings)) {
        model.timing.save_after.reset();  // A variant has dropped the action.
    }
    top.reject_unknown_keys();
    return problems.count() == problems_before ? std::optional{std::move(model)} : std::nullopt;
}

TomlNode extend_model(TomlNode base, const TomlNode& file, Problems& problems) {
    base.origin = file.origin;
    for (const TomlNode& entry : file.children) {
        TomlNode* inherited = merge_target(base, entry);
        if (inherited == nullptr) {
            overlay(base, entry);
        } else if (entry.key == "attributes") {
            extend_attributes(*inherited, entry, problems);
        } else {
            overlay_keys(*inherited, entry);
        }
    }
    return base;
}

}  // namespace d2m
