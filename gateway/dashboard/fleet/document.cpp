#include "gateway/dashboard/fleet/document.hpp"

#include <cmath>

#include "support/json.hpp"
#include "support/text.hpp"
#include "support/time_zone.hpp"

namespace d2m::dashboard {
namespace {

constexpr double largest_number = 1e15;

}  // namespace

Document parse_document(std::string_view text) {
    // The parser would skip a byte-order mark and stop at a NUL, which a browser does not.
    if (!trim(text).starts_with('{') || text.contains('\0') || !is_shallow(text)) {
        return {};
    }
    Document document = Document::parse(text, nullptr, false);
    return document.is_object() ? std::move(document) : Document();
}

std::string text_of(const Document& document) {
    return document.dump(-1, ' ', false, Document::error_handler_t::replace);
}

const Document& member_of(const Document& object, std::string_view key) {
    static const Document null;
    const auto found = object.find(key);
    return found != object.end() ? *found : null;
}

std::string shortened(std::string_view text, std::size_t longest) {
    std::size_t end = std::min(text.size(), longest);
    while (end > 0 && end < text.size() &&
           (static_cast<unsigned char>(text[end]) & 0xC0U) == 0x80) {
        --end;
    }
    return std::string{text.substr(0, end)};
}

std::string text_in(const Document& object, std::string_view key, std::size_t longest) {
    const Document& value = member_of(object, key);
    return value.is_string() ? shortened(value.get_ref<const std::string&>(), longest) : "";
}

std::optional<double> number_in(const Document& object, std::string_view key) {
    const Document& value = member_of(object, key);
    return value.is_number() && std::abs(value.get<double>()) < largest_number
               ? std::optional{value.get<double>()}
               : std::nullopt;
}

std::optional<bool> switch_in(const Document& object, std::string_view key) {
    const std::string text = text_in(object, key, 4);
    return text == "ON" || text == "OFF" ? std::optional{text == "ON"} : std::nullopt;
}

std::optional<bool> loose_switch(const Document& value) {
    const std::string text =
        to_lower(value.is_string() ? value.get<std::string>() : text_of(value));
    const bool is_on = text == "on" || text == "true" || text == "1";
    return is_on || text == "off" || text == "false" || text == "0" ? std::optional{is_on}
                                                                    : std::nullopt;
}

std::optional<WallTime> time_in(const Document& object, std::string_view key) {
    const std::string text = text_in(object, key, 64);
    return text.empty() ? std::nullopt : TimeZone{}.parse(text);
}

std::optional<std::chrono::seconds> utc_offset_in(const Document& object, std::string_view key) {
    constexpr std::size_t length = 6;
    const std::string text = text_in(object, key, 64);
    const std::string end = text.substr(text.size() - std::min(text.size(), length));
    if (end.size() < length || (end[0] != '+' && end[0] != '-') || end[3] != ':') {
        return std::nullopt;
    }
    const auto hours = parse_integer(end.substr(1, 2), 0, 23);
    const auto minutes = parse_integer(end.substr(4), 0, 59);
    if (!hours || !minutes) {
        return std::nullopt;
    }
    return (end[0] == '-' ? -1 : 1) * ((*hours * 1h) + (*minutes * 1min));
}

std::optional<std::int64_t> count_in(const Document& object, std::string_view key) {
    const auto number = number_in(object, key);
    return number && *number >= 0 && *number == std::floor(*number)
               ? std::optional{static_cast<std::int64_t>(*number)}
               : std::nullopt;
}

std::vector<std::string> texts_of(const Document& list) {
    std::vector<std::string> texts;
    for (const Document& each : list) {
        if (list.is_array() && each.is_string()) {
            texts.push_back(each);
        }
    }
    return texts;
}

std::vector<std::pair<std::string, const Document*>> named_members(const Document& object) {
    std::vector<std::pair<std::string, const Document*>> members;
    for (const auto& [key, value] : object.items()) {
        if (object.is_object() && is_topic_name(key)) {
            members.emplace_back(key, &value);
        }
    }
    return members;
}

Document or_null(const std::string& text) {
    return text.empty() ? Document() : Document(text);
}

Document or_null(const std::optional<double>& number) {
    if (!number) {
        return {};
    }
    return std::trunc(*number) == *number && std::abs(*number) < largest_number
               ? Document(static_cast<std::int64_t>(*number))
               : Document(*number);
}

Document or_null(const std::optional<WallTime>& time) {
    return time ? Document(time->time_since_epoch().count()) : Document();
}

std::string switch_text(const std::optional<bool>& value) {
    if (!value) {
        return "";
    }
    return *value ? "ON" : "OFF";
}

}  // namespace d2m::dashboard
