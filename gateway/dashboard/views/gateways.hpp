#pragma once

#include "gateway/dashboard/views/listing.hpp"

/// What the page is told about gateways. page/core/types.js describes the same documents.
namespace d2m::dashboard {

Document describe_port(const HealthReport::Port& port);
/// One page of gateways with their ports, and those in trouble first.
Document describe_gateways(const Fleet& fleet, const Query& query);
/// The first few that are in trouble, and how many there are.
Document describe_troubled_gateways(const Fleet& fleet, const Query& query);

/// The gateways in the order of their names, or only the one that the query names.
std::vector<const SeenGateway*> gateways_for(const Fleet& fleet, const Query& query);

}  // namespace d2m::dashboard
