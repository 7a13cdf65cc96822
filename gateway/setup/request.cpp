#include "gateway/setup/request.hpp"

#include <map>

#include <fmt/format.h>

#include "support/text.hpp"

namespace d2m {
namespace {

constexpr std::size_t largest_request = std::size_t{128} * 1024;
constexpr std::size_t longest_transaction = 256;
constexpr std::size_t longest_name = 64;

/// A request that is too large may have been cut off, so it cannot be parsed whole.
Json transaction_near_start(std::string_view payload) {
    constexpr std::string_view key = R"("transaction")";
    const std::size_t start = payload.find(key);
    const std::string_view rest =
        payload.substr(std::min(start, payload.size()), longest_transaction);
    return json_member(
        parse_shallow(fmt::format("{{{}}}", rest.substr(0, rest.find_first_of(",}")))),
        "transaction");
}

/// A member's name is followed by `?` if it is true or false, by `{` for an object, and by `[` for
/// a list. Any other takes a text or a number.
std::optional<std::string> objection_to_member(const std::string& key, const Json& value,
                                               std::string_view members) {
    std::vector<std::string> names;
    for (const std::string_view member : split(members, ' ')) {
        names.emplace_back(member.substr(0, member.find_first_of("?{[")));
        if (names.back() != key) {
            continue;
        }
        const std::map<char, std::pair<bool, const char*>> kinds{
            {'?', {value.is_boolean(), "true or false"}},
            {'{', {value.is_object(), "an object"}},
            {'[', {value.is_array(), "a list"}}};
        const auto [fits, wanted] =
            kinds.contains(member.back())
                ? kinds.at(member.back())
                : std::pair{value.is_string() || value.is_number(), "a text or a number"};
        return fits || value.is_null() ? std::nullopt
                                       : std::optional{fmt::format("{} must be {}", key, wanted)};
    }
    return fmt::format("this request takes no {}; {}", quote(key), suggest(key, names));
}

}  // namespace

SetupError SetupError::of(std::vector<Detail> details) {
    constexpr std::size_t most_details = 20;
    const Detail& first = details.front();
    std::string text =
        fmt::format("{}{}{}", first.path, first.path.empty() ? "" : ": ", first.message);
    if (details.size() > 1) {
        text += fmt::format(" (and {} more)", details.size() - 1);
    }
    details.resize(std::min(details.size(), most_details));
    return {std::move(text), std::move(details)};
}

SetupRequest::SetupRequest(std::string its_operation, std::string_view payload)
    : operation(std::move(its_operation)), size(payload.size()) {
    if (size > largest_request) {
        transaction = transaction_near_start(payload);
        return;
    }
    body = trim(payload).empty() ? Json::object() : parse_shallow(payload);
    transaction = json_member(body, "transaction");
    if (serialise(transaction).size() > longest_transaction) {
        transaction = nullptr;
    }
}

std::optional<SetupError> SetupRequest::check(std::string_view members) const {
    if (size > largest_request) {
        return SetupError{"the request is too large; the limit is 128 KiB, so send it in parts"};
    }
    if (!body.is_object()) {
        return SetupError{R"(the request must be a JSON object, such as {"transaction":"a1"})"};
    }
    if (transaction.is_null() && !json_member(body, "transaction").is_null()) {
        return SetupError{"transaction is too long; the limit is 256 bytes"};
    }

    if (count_characters(text("by")) > longest_name) {
        return SetupError::of({{"by", "by must be a name of up to 64 characters"}});
    }
    for (const auto& [key, value] : body.items()) {
        // The value of `target` is another request's transaction, which may be anything.
        const bool is_free = key == "transaction" || (key == "target" && members == key);
        if (auto objection =
                is_free ? std::nullopt
                        : objection_to_member(key, value, trim(fmt::format("by {}", members)))) {
            return SetupError{std::move(*objection)};
        }
    }
    return std::nullopt;
}

std::string SetupRequest::text(const std::string& member) const {
    const Json& value = json_member(body, member);
    if (value.is_number()) {
        return serialise(value);
    }
    return value.is_string() ? value.get<std::string>() : "";
}

std::string SetupRequest::response(const SetupAnswer& answer) const {
    Json json{{"status", answer ? "ok" : "error"}};
    if (!transaction.is_null()) {
        json["transaction"] = transaction;
    }
    if (answer) {
        json["data"] = *answer;
        return serialise(json);
    }
    json["error"] = answer.error().text;
    json["errors"] = Json::array();
    for (const auto& [path, message] : answer.error().details) {
        json["errors"].push_back({{"path", path}, {"message", message}});
    }
    return serialise(json);
}

std::string SetupRequest::progress(const Json& data) const {
    Json json{{"status", "progress"}, {"data", data}};
    if (!transaction.is_null()) {
        json["transaction"] = transaction;
    }
    return serialise(json);
}

}  // namespace d2m
