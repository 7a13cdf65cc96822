#include "gateway/dashboard/views/csv.hpp"

#include "gateway/dashboard/views/csv_cells.hpp"
#include "support/text.hpp"
#include "support/time_zone.hpp"

namespace d2m::dashboard {
namespace {

constexpr std::string_view column_names =
    "gateway,display,name,area,model,availability,reason,offline_since,power,source,"
    "signal_present,faults,temperature,volume,operating_hours,lamp_hours,serial_number,firmware,"
    "status,problem,freshness,old_since";

std::vector<std::string> cells_of(const Listing::Row& row, bool is_plain) {
    const auto& [fleet, gateway, display] = row.placed;
    const Values& values = display->values;
    const Freshness freshness = freshness_of_display(row.placed);
    const bool is_offline = freshness.cause == Freshness::Cause::offline;
    const bool has_readings = freshness_of_readings(row.placed).is_live();
    const HealthReport::Display* reported = gateway->health->find(display->key);
    const auto text = [&](std::string_view content, bool holds = true) {
        return text_cell(holds ? content : "", is_plain);
    };
    const bool is_judged =
        !row.conditions.has(Condition::unreachable) && !row.conditions.has(Condition::unknown);
    return {text(gateway->key),
            text(display->key),
            text(display->info->name),
            text(display->info->area),
            text(display->info->model),
            text(availability_of(row.placed)),
            text(display->reason, is_offline),
            text(reported != nullptr ? reported->offline_since : "", is_offline),
            text(switch_text(values.power), freshness.is_live()),
            text(values.source, has_readings),
            text(switch_text(values.signal), has_readings),
            text(join(values.present_faults(), " "), freshness.is_live()),
            number_cell(has_readings ? values.temperature : std::nullopt),
            number_cell(has_readings ? values.volume : std::nullopt),
            number_cell(values.hours),
            number_cell(values.lamp_hours),
            text(values.serial_number),
            text(values.firmware),
            text(to_text(row.conditions.first())),
            text(row.conditions.needs_attention() ? "yes" : "no", is_judged),
            text(to_text(freshness.state)),
            text(freshness.since ? TimeZone{}.format(*freshness.since) : "")};
}

}  // namespace

void write_csv(Output& output, const std::vector<Listing::Row>& rows, bool is_plain) {
    write_column_names(output, column_names, is_plain);
    for (const Listing::Row& row : rows) {
        if (output.is_open()) {
            output.add("{}\r\n", join(cells_of(row, is_plain), ","));
        }
    }
}

}  // namespace d2m::dashboard
