#include "adapters/samsung/samsung.hpp"

namespace d2m {

Locations load_mdc_locations(TableReader& entry, const Meaning& /*meaning*/,
                             const Model& /*model*/) {
    Locations locations{.most_bytes = mdc::most_data_bytes};
    // Most commands read when they have no data, and write when they have.
    if (const auto code = load_bytes(entry, "command")) {
        locations.read = locations.write = Location{&mdc_command, *code};
    } else if (entry.has("get") || entry.has("set")) {
        locations = load_commands(entry, mdc_command, 1, mdc::most_data_bytes);
    } else {
        entry.require("command", R"("12")");
    }
    if (auto suffix = load_bytes(entry, "report_suffix"); suffix && locations.read) {
        locations.read->suffix = std::move(*suffix);
    }
    return locations;
}

}  // namespace d2m
