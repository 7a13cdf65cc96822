#include <nlohmann/json.hpp>

#include "adapters/model/input.hpp"
#include "adapters/protocol.hpp"
#include "gateway/cli/arguments.hpp"
#include "gateway/cli/terminal.hpp"
#include "gateway/setup/reports.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

std::string line_of(const Model& model) {
    std::vector<std::string> ways;
    if (model.protocol->wire) {
        ways.emplace_back("video cable");
    }
    if (model.has_serial_port()) {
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
             std::string{attribute.access()}, place_of(model, attribute),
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
        if (options.as_json) {
            print_line(serialise(describe_model(model), 2));
        } else {
            print_model(*model);
        }
        return Exit::done;
    }
    const auto all = all_models_argument(options.model.folder);
    if (!options.as_json) {
        print_catalogue(all);
        return Exit::done;
    }
    print_line(serialise(describe_models(all), 2));
    return Exit::done;
}

}  // namespace d2m
