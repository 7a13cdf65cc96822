#pragma once

#include "gateway/dashboard/commands/request.hpp"
#include "gateway/dashboard/history/temperatures.hpp"
#include "gateway/dashboard/views/listing.hpp"

/// What the page is told about displays. page/core/types.js describes the same documents.
namespace d2m::dashboard {

/// A card or a row of the table. It has only those values that are live.
Document describe_row(const Listing::Row& row);

/// One page of displays, with the counts, and the gateways and schedules that need a mention.
Document describe_overview(const Fleet& fleet, const Query& query, double hot_celsius);
/// The gateways, areas and models that the overview can be narrowed to.
Document describe_facets(const Fleet& fleet);

/// One display's info, state, temperatures and recent results, with times as seconds ago. It is
/// text, since a `Document` would lose the order of the attributes.
std::string describe_display(const Listing::Row& row, const std::vector<TemperaturePoint>& stored,
                             const WallClock& now);

/// The ids and names of all displays that the query leaves, unless they are too many to select.
std::expected<Document, Denied> describe_matches(const Fleet& fleet, const Query& query,
                                                 double hot_celsius);
/// The presets and sources that all of these displays have.
Document describe_offers(const Fleet& fleet, const std::vector<Target>& targets);

}  // namespace d2m::dashboard
