#include "gateway/dashboard/document.hpp"

#include <cmath>

#include "support/json.hpp"
#include "support/text.hpp"

namespace d2m {

Document parse_document(std::string_view text) {
    // The parser would skip a byte-order mark and stop at a NUL, which a browser does not.
    if (!trim(text).starts_with('{') || text.contains('\0') || !is_shallow(text)) {
        return {};
    }
    Document document = Document::parse(text, nullptr, false);
    return document.is_object() ? std::move(document) : Document();
}

std::string text_in(const Document& object, std::string_view key, std::size_t longest) {
    const Document& value = member_of(object, key);
    return value.is_string() ? value.get_ref<const std::string&>().substr(0, longest) : "";
}

std::optional<double> number_in(const Document& object, std::string_view key) {
    const Document& value = member_of(object, key);
    return value.is_number() && std::abs(value.get<double>()) < 1e15
               ? std::optional{value.get<double>()}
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

}  // namespace d2m
