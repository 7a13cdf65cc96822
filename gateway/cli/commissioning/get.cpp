#include <algorithm>

#include "gateway/bridge/payloads.hpp"
#include "gateway/cli/arguments.hpp"
#include "gateway/cli/commissioning/direct_port.hpp"
#include "gateway/cli/terminal.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

std::vector<AttributeId> readable_arguments(const Model& model,
                                            const std::vector<std::string>& names) {
    std::vector<AttributeId> attributes;
    for (const std::string& name : names) {
        attributes.push_back(attribute_argument(model, name));
        if (!model.attributes[attributes.back()].read) {
            throw UsageError{fmt::format("{} can only be written, not read", printable(name))};
        }
    }
    return attributes;
}

void print_readings(const DisplaySettings& shown, const Readings& readings) {
    std::vector<Row> rows;
    for (AttributeId id = 0; id < shown.offered.size(); ++id) {
        const Attribute& attribute = shown.model->attributes[id];
        if (!shown.offered[id] || !attribute.read) {
            continue;
        }
        if (const auto& value = readings.value(id)) {
            rows.push_back({attribute.name(), show_value(attribute, *value)});
        } else {
            rows.push_back({attribute.name(), readings.status(id) == Readings::Status::unrecognised
                                                  ? "(a value that this model does not know)"
                                                  : "(not reported)"});
        }
    }
    print_table(rows);
}

}  // namespace

Exit get(const GetOptions& options) {
    const auto model = model_argument(options.target.model);
    const std::vector<AttributeId> named = readable_arguments(*model, options.attributes);
    DirectPort port{target_argument(options.target, model)};
    port.run(reads_of(named));

    const Display& display = port.display();
    const Readings& readings = display.readings();
    if (!readings.has_any() && display.counters().refusals == 0) {
        print_problem(port.explain_silence());
        return Exit::failed;
    }
    DisplaySettings shown = display.settings();
    for (AttributeId id = 0; id < shown.offered.size() && !named.empty(); ++id) {
        shown.offered[id] = std::ranges::find(named, id) != named.end();
    }
    if (options.as_json) {
        print_line(state_payload(shown, readings));
    } else {
        print_readings(shown, readings);
    }

    const bool has_all_named = std::ranges::all_of(
        named, [&](AttributeId id) { return readings.status(id) > Readings::Status::refused; });
    if (port.was_interrupted() || !display.responding()) {
        print_problem(port.was_interrupted()
                          ? "Interrupted."
                          : "The display stopped answering.\n" + port.explain_silence());
        return Exit::failed;
    }
    if (port.bus().symptom_of(display.settings().address).kind > Symptom::Kind::garbage) {
        print_problem(port.explain_silence());
    } else if (!has_all_named) {
        print_problem(
            "The display did not report everything; in standby, most report only their power.");
    }
    return has_all_named ? Exit::done : Exit::failed;
}

}  // namespace d2m
