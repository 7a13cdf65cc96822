#pragma once

#include <expected>
#include <string>
#include <string_view>
#include <vector>

namespace d2m {

/// Every address of an IPv4 range such as "192.0.2.0/24", in order. Any of its addresses may stand
/// ahead of the slash, and one without a slash stands for itself.
std::expected<std::vector<std::string>, std::string> hosts_in(std::string_view range);

}  // namespace d2m
