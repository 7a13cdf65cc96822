#include "gateway/commissioning/recording.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "gateway/commissioning/backup.hpp"
#include "gateway/commissioning/masking.hpp"
#include "gateway/tasks/findings.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

std::string bytes_key(std::string_view key, ByteView bytes, const Model& model) {
    const bool is_text = adapter_for(model).speaks_text() &&
                         std::ranges::all_of(bytes, [](Byte byte) { return byte <= '~'; });
    return is_text ? fmt::format("{} = {}\n", key, toml_string(text_of(bytes)))
                   : fmt::format("{}_hex = \"{}\"\n", key, to_hex(bytes));
}

std::string write_entry(const Model& model, const Trial& trial) {
    std::string text = "\n" + toml_comment(describe_block(model, trial.block)) + "[[exchanges]]\n" +
                       bytes_key("sent", trial.sent, model);
    if (trial.heard.empty()) {
        return text + toml_comment("No answer");
    }
    text += bytes_key("received", trial.heard, model) +
            fmt::format("after = \"{}ms\"\n", trial.delay / 1ms);
    for (const AttributeId id : attributes_in(model, trial.block)) {
        const Finding finding = judge(model, id, trial);
        const std::string& name = model.attributes[id].name();
        text += finding.value ? fmt::format("values.{} = {}\n", name, toml_value(*finding.value))
                              : toml_comment(fmt::format("{}: {}: {}", name,
                                                         to_text(finding.verdict), finding.note));
    }
    return text;
}

Bytes load_bytes(TableReader& table, const std::string& key) {
    const std::string hex_key = key + "_hex";
    const auto text = table.text(key);
    const auto bytes = from_hex(table.text(hex_key).value_or(""));
    if (!bytes) {
        table.report(hex_key,
                     R"(this is not hex; write two digits for each byte, as in "AA 00 01")");
    }
    return text ? bytes_of(*text) : bytes.value_or(Bytes{});
}

Recording::Entry load_entry(TableReader table) {
    Recording::Entry entry{load_bytes(table, "sent"), load_bytes(table, "received"),
                           table.duration("after", 0s, 10min).value_or(0s),
                           load_preset(table.table("values"), "")};
    if (entry.sent.empty()) {
        table.report("sent", "an exchange needs its request; add sent or sent_hex");
    }
    table.reject_unknown_keys();
    return entry;
}

}  // namespace

std::string write_recording(const std::shared_ptr<const Model>& model, Address address,
                            const LineFormat& line, const std::vector<Trial>& trials) {
    std::string text = fmt::format(
        "# What a display answered to `display2mqtt verify`. Serial numbers are masked with X.\n"
        "# `display2mqtt simulate --replay FILE` plays it.\nformat = 1\nmodel = {}\naddress = "
        "{}\n{}",
        toml_string(model->name), address,
        model->has_serial_port() ? fmt::format("baud = {}\n", line.baud) : "");
    for (const Trial& trial : with_serial_numbers_masked(model, address, trials)) {
        text += write_entry(*model, trial);
    }
    return text;
}

std::expected<Recording, std::string> parse_recording(std::string_view text,
                                                      const std::string& file) {
    Problems problems;
    const auto root = parse_toml(text, file, problems);
    if (!root) {
        return std::unexpected(problems.report());
    }
    TableReader top{*root, "", problems};
    const TomlNode* exchanges = top.node("exchanges");
    if (exchanges == nullptr || exchanges->type != TomlNode::Type::array || !top.has("model")) {
        top.report("",
                   "this is not a recording; make one with `display2mqtt verify --record FILE`");
        return std::unexpected(problems.report());
    }
    top.integer("format", 1, 1);
    Recording recording{top.text("model").value_or(""),
                        static_cast<Address>(top.integer("address", 0, 9999).value_or(1)),
                        top.integer("baud", 1, 4'000'000)};
    for (const TomlNode& entry : exchanges->children) {
        recording.entries.push_back(load_entry(TableReader{entry, "exchanges", problems}));
    }
    top.reject_unknown_keys();
    if (problems.count() > 0) {
        return std::unexpected(problems.report());
    }
    return recording;
}

}  // namespace d2m
