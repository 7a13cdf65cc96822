#pragma once

#include "gateway/dashboard/views/listing.hpp"

/// What the page is told about schedules. page/core/types.js describes the same documents.
namespace d2m::dashboard {

/// Whether a preset's values switch a display off or restart it.
bool is_interrupting(const Document& values);

/// A schedule's status and its coming changes, as every release has them.
Document describe_week(const SeenGateway& gateway, const SeenSchedule& schedule);
/// One page of schedules, and those with a hold, a pause or an override first.
Document describe_schedules(const Fleet& fleet, const Query& query);
/// For the overview: the first few of those, and how many there are. A small site gets all of its
/// own.
Document describe_notable_schedules(const Fleet& fleet, const Query& query);

}  // namespace d2m::dashboard
