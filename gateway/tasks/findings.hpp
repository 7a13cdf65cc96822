#pragma once

#include "gateway/tasks/verification.hpp"

namespace d2m {

/// How a display's reply compares with what its model says of one attribute.
struct Finding {
    enum class Verdict : std::uint8_t {
        agrees,
        absent,
        refused,
        contradicts,
        no_answer,
        not_checked
    };

    AttributeId attribute = 0;
    Verdict verdict = Verdict::not_checked;
    std::optional<Value> value;
    std::optional<Duration> delay;
    std::string note;
    std::string remedy;  ///< A line under [attributes] that would make a model file agree.

    [[nodiscard]] bool is_failure() const {
        return verdict == Verdict::contradicts || verdict == Verdict::no_answer;
    }
};

std::string_view to_text(Finding::Verdict verdict);

/// `trial` must hold the attribute's read.
Finding judge(const Model& model, AttributeId id, const Trial& trial);

/// One for each of the model's attributes, from the last trial that has it.
std::vector<Finding> findings_of(const Model& model, const Verification& verification);

/// Another of these models, if the display's name or values show that it is the better one.
std::shared_ptr<const Model> better_model(const Model& model, Address address,
                                          const Verification& verification,
                                          std::vector<std::shared_ptr<const Model>> models);

}  // namespace d2m
