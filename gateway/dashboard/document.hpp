#pragma once

#include <optional>
#include <string>
#include <vector>

#include <nlohmann/json.hpp>

namespace d2m {

/// A document from the broker. Unlike `Json` it forgets the order of keys, which lets it find one
/// among ten thousand without a search through them all.
using Document = nlohmann::json;

/// Null unless the text is one JSON object, and not nested deeply enough to endanger the stack.
Document parse_document(std::string_view text);

/// An object's member, or null whatever else the two may be.
template <typename Tree>
const Tree& member_of(const Tree& object, std::string_view key) {
    static const Tree null;
    const auto found = object.find(std::string{key});
    return found != object.end() ? *found : null;
}

/// These return nothing for a value of another type.
std::string text_in(const Document& object, std::string_view key, std::size_t longest = 256);
std::optional<double> number_in(const Document& object, std::string_view key);
std::vector<std::string> texts_of(const Document& list);
/// The members of an object whose keys could be a level of a topic.
std::vector<std::pair<std::string, const Document*>> named_members(const Document& object);

}  // namespace d2m
