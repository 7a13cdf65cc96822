#pragma once

#include "gateway/dashboard/history/report.hpp"
#include "gateway/dashboard/views/listing.hpp"
#include "gateway/dashboard/views/output.hpp"

namespace d2m::dashboard {

void write_report_json(Output& output, const Report& report);
/// With hours in place of seconds.
void write_report_csv(Output& output, const Report& report, const Query& query, bool is_plain);
/// The sums for the fleet and its gateways, and one page of displays with their strips.
Document describe_report(const Report& report, const Query& query);

}  // namespace d2m::dashboard
