#include <nlohmann/json.hpp>

#include "adapters/model/input.hpp"
#include "adapters/protocol.hpp"
#include "gateway/bridge/payloads.hpp"
#include "gateway/cli/arguments.hpp"
#include "gateway/cli/terminal.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

std::string line_of(const Model& model) {
    std::vector<std::string> ways;
    if (!model.is_lan_only) {
        ways.push_back(model.line.describe());
    }
    if (model.tcp_port) {
        ways.push_back(fmt::format("TCP {}", *model.tcp_port));
    }
    return join(ways);
}

std::string addresses_of(const Model& model) {
    const auto& [lowest, highest, broadcast, answerer] = model.addresses;
    return highest > lowest ? fmt::format("monitor IDs {} to {}", lowest, highest)
                            : "no monitor ID";
}

std::string location_of(const Model& model, const Attribute& attribute) {
    const std::string read =
        attribute.read ? describe_location(model.reads[*attribute.read].location) : "";
    const std::string write =
        attribute.write ? describe_location(model.writes[*attribute.write].location) : "";
    if (read.empty() || write.empty() || read == write) {
        return read.empty() ? write : read;
    }
    return fmt::format("{} / {}", read, write);
}

std::vector<std::pair<std::string, Duration>> timing_of(const Model& model) {
    const Timing& timing = model.timing;
    return {{"gap", timing.gap},
            {"poll_gap", timing.poll_gap},
            {"reply_timeout", timing.reply_timeout},
            {"poll_interval", timing.poll_interval},
            {"settings_interval", timing.settings_interval},
            {"warm_up", timing.warm_up},
            {"settle_time", timing.settle_time}};
}

Json to_json(const std::shared_ptr<const Model>& model) {
    Json json{{"name", model->name},
              {"manufacturer", model->manufacturer},
              {"product", model->product},
              {"protocol", model->protocol->name},
              {"baud", model->line.baud},
              {"parity", parity_names()[std::to_underlying(model->line.parity)]},
              {"stop_bits", model->line.stop_bits},
              {"tcp_port", model->tcp_port ? Json(*model->tcp_port) : Json()},
              {"lan_only", model->is_lan_only},
              {"login", model->login != nullptr ? Json(model->login->name) : Json()},
              {"lowest_address", model->addresses.lowest},
              {"highest_address", model->addresses.highest},
              {"cable", model->cable},
              {"evidence", model->evidence}};
    for (const auto& [name, duration] : timing_of(*model)) {
        json["timing"][name] = format_duration(duration);
    }
    DisplaySettings everything = default_settings("", model, model->addresses.lowest);
    everything.offered.assign(everything.offered.size(), true);
    json["attributes"] = describe_attributes(everything);
    for (const Attribute& attribute : model->attributes) {
        Json& entry = json["attributes"][attribute.name()];
        entry["location"] = location_of(*model, attribute);
        entry["telemetry"] = attribute.read && attribute.meaning.cadence == Cadence::telemetry;
        entry["needs_enable"] = attribute.meaning.needs_enable;
    }
    return json;
}

void print_model(const Model& model) {
    std::vector<std::string> timing;
    for (const auto& [name, duration] : timing_of(model)) {
        timing.push_back(fmt::format("{} {}", name, format_duration(duration)));
    }
    print_table({{"Model", printable(fmt::format("{}: {} {}", model.name, model.manufacturer,
                                                 model.product))},
                 {"Line", fmt::format("{}, {}, {}", model.protocol->name, line_of(model),
                                      addresses_of(model))},
                 {"Cable", printable(model.cable)},
                 {"Timing", join(timing)},
                 {"Evidence", printable(model.evidence)},
                 {}});
    std::vector<Row> rows{{"ATTRIBUTE", "KIND", "ACCESS", "LOCATION", "VALUES"}};
    for (const Attribute& attribute : model.attributes) {
        const Meaning& meaning = attribute.meaning;
        rows.push_back(
            {meaning.name, kind_names()[std::to_underlying(meaning.kind)],
             std::string{attribute.access()}, location_of(model, attribute),
             printable(trim(fmt::format("{} {}{}", describe_values(attribute), meaning.unit,
                                        meaning.needs_enable ? "(only with enable)" : "")))});
    }
    print_table(rows);
}

void print_catalogue(const std::vector<std::shared_ptr<const Model>>& all) {
    std::vector<Row> rows{{"MODEL", "DISPLAY", "PROTOCOL", "LINE", "ATTRIBUTES"}};
    for (const auto& model : all) {
        rows.push_back({model->name, printable(trim(model->manufacturer + " " + model->product)),
                        model->protocol->name, line_of(*model),
                        std::to_string(model->attributes.size())});
    }
    print_table(rows);
}

}  // namespace

Exit models(const ModelsOptions& options) {
    if (!options.model.name.empty()) {
        const auto model = model_argument(options.model);
        options.as_json ? print_line(serialise(to_json(model), 2)) : print_model(*model);
        return Exit::done;
    }
    const auto all = all_models_argument(options.model.folder);
    if (!options.as_json) {
        print_catalogue(all);
        return Exit::done;
    }
    Json list = Json::array();
    for (const auto& model : all) {
        list.push_back(to_json(model));
    }
    print_line(serialise(list, 2));
    return Exit::done;
}

}  // namespace d2m
