#pragma once

#include <string>
#include <string_view>

namespace d2m::dashboard {

/// The form in which text is searched: "Café" becomes "cafe".
std::string folded(std::string_view text);
/// A form whose bytes sort as people expect: "hall 2" ahead of "Hall 10".
std::string sort_key_of(std::string_view text);

}  // namespace d2m::dashboard
