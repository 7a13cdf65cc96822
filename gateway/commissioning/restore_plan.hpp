#pragma once

#include "gateway/bus/events.hpp"

namespace d2m {

/// A preset's file as held against the model that it is to go to.
struct RestorePlan {
    struct LeftOut {
        std::string attribute;
        std::string value;
        std::string reason;
    };
    std::vector<Assignment> wanted;
    std::vector<LeftOut> left_out;
};

/// Checks the whole file. A value that this model lacks and another of `catalogue` has is left out,
/// and so is an action. Anything else that does not fit is a mistake, and the error reports each.
/// `preset_name` may be empty if the file has only one.
std::expected<RestorePlan, std::string> plan_restore(
    std::string_view text, const std::string& file, const std::string& preset_name,
    const Model& model, std::span<const std::shared_ptr<const Model>> catalogue);

}  // namespace d2m
