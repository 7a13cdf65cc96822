#pragma once

#include <string>
#include <string_view>
#include <vector>

/// Changes to a finished document of Home Assistant's discovery.
namespace d2m {

/// The payloads that remove the entities which `older` has and `present` lacks. `present` has to
/// follow them.
std::vector<std::string> removal_payloads(std::string_view older, std::string_view present);

/// Shortens a document by at least `excess` bytes, by leaving out its least important entities.
/// Returns their keys. If not even one entity would be left, it changes nothing.
std::vector<std::string> trim_document(std::string& document, std::size_t excess);

}  // namespace d2m
