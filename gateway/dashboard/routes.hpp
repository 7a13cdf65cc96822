#pragma once

#include "gateway/dashboard/bounded_server.hpp"
#include "gateway/dashboard/dashboard.hpp"
#include "gateway/dashboard/feed.hpp"

namespace d2m {

/// The settings and the feed must outlive the server.
void add_routes(BoundedServer& server, const DashboardSettings& settings, Feed& feed);

}  // namespace d2m
