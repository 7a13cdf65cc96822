#pragma once

#include "gateway/dashboard/web/answers.hpp"

namespace d2m::dashboard {

/// The page's files and all other routes, behind the checks of who may use them. What the context
/// points to must outlive the server.
void add_routes(BoundedServer& server, const Context& context);

}  // namespace d2m::dashboard
