#pragma once

#include <expected>
#include <string>
#include <vector>

#include <nlohmann/json.hpp>

#include "support/editing/toml_json.hpp"

/// The messages below `<prefix>-setup/<gateway id>/`.
namespace d2m {

struct SetupError {
    struct Detail {
        std::string path;  ///< Such as "displays.hall.port".
        std::string message;
    };

    /// Its text is made of the first of them.
    static SetupError of(std::vector<Detail> details);

    std::string text;
    std::vector<Detail> details;
};

/// The `data` of a response.
using SetupAnswer = std::expected<Json, SetupError>;

inline std::unexpected<SetupError> setup_error(std::string text) {
    return std::unexpected(SetupError{std::move(text)});
}

struct SetupRequest {
    /// Even a wrong request keeps its transaction, if that can be read.
    SetupRequest(std::string its_operation, std::string_view payload);

    /// Says what is wrong with it, if its operation takes these members.
    [[nodiscard]] std::optional<SetupError> check(std::string_view members) const;
    /// Empty unless the member is a text or a number.
    [[nodiscard]] std::string text(const std::string& member) const;
    [[nodiscard]] bool is_set(const std::string& member) const {
        return json_member(body, member) == true;
    }

    [[nodiscard]] std::string response(const SetupAnswer& answer) const;
    [[nodiscard]] std::string progress(const Json& data) const;

    std::string operation;
    std::size_t size = 0;
    Json body;
    Json transaction;
};

}  // namespace d2m
