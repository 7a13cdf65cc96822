#include "adapters/sicp/sicp.hpp"

namespace d2m {

const Space sicp_command{.is_command = true, .write_mirrors_report = true};

Locations load_sicp_locations(TableReader& entry, const Meaning& /*meaning*/,
                              const Model& /*model*/) {
    if (!entry.has("set")) {
        entry.require("get", R"("19")");
    }
    Locations locations = load_commands(entry, sicp_command, 1, sicp::most_data_bytes);
    const Bytes suffix = load_bytes(entry, "set_suffix").value_or(Bytes{});
    if (locations.write) {
        locations.write->suffix = suffix;
    }
    const Bytes report_suffix = load_bytes(entry, "report_suffix").value_or(Bytes{});
    if (locations.read) {
        locations.read->suffix = report_suffix;
    }
    return locations;
}

}  // namespace d2m
