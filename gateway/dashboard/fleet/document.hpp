#pragma once

#include <optional>
#include <string>
#include <vector>

#include <nlohmann/json.hpp>

#include "support/time.hpp"

namespace d2m::dashboard {

/// A document from the broker or for the page. Unlike `Json` it forgets the order of keys, which
/// lets it find one among ten thousand without a search through them all.
using Document = nlohmann::json;

inline constexpr std::size_t longest_journal_id = 64;

/// Null unless the text is one JSON object, and not nested deeply enough to endanger the stack.
Document parse_document(std::string_view text);
/// Bytes that are not UTF-8 become U+FFFD.
std::string text_of(const Document& document);

/// An object's member, or null whatever else the two may be.
const Document& member_of(const Document& object, std::string_view key);

/// At most this many bytes, ending with a whole character.
std::string shortened(std::string_view text, std::size_t longest);

/// These return nothing for a value of another type.
std::string text_in(const Document& object, std::string_view key, std::size_t longest = 1024);
std::optional<double> number_in(const Document& object, std::string_view key);
std::optional<bool> switch_in(const Document& object, std::string_view key);
/// In any of the spellings that a command or a preset may have, such as "off", false or 0.
std::optional<bool> loose_switch(const Document& value);
std::optional<WallTime> time_in(const Document& object, std::string_view key);
/// How far that time's own offset is ahead of UTC.
std::optional<std::chrono::seconds> utc_offset_in(const Document& object, std::string_view key);
/// A whole number that is not negative.
std::optional<std::int64_t> count_in(const Document& object, std::string_view key);
std::vector<std::string> texts_of(const Document& list);
/// The members of an object whose keys could be a level of a topic.
std::vector<std::pair<std::string, const Document*>> named_members(const Document& object);

/// Each is null if there is no value. A time becomes the seconds since 1970.
Document or_null(const std::string& text);
Document or_null(const std::optional<double>& number);
Document or_null(const std::optional<WallTime>& time);
/// "ON", "OFF", or empty.
std::string switch_text(const std::optional<bool>& value);

}  // namespace d2m::dashboard
