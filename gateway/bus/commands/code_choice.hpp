#pragma once

#include <map>

#include "adapters/adapter.hpp"

namespace d2m {

/// Which of a value's codes one display takes. A Sharp, for example, takes only 9 or only 10 for
/// its first HDMI socket, depending on a menu.
class CodeChoice {
public:
    explicit CodeChoice(const Model& model) : model_(&model) {}

    /// The encoding that writes a value with the code that worked last, or once the display has
    /// refused some codes, with the next.
    [[nodiscard]] Encoding encoding_for(AttributeId id, const Value& value,
                                        std::size_t refused) const;
    /// Whether a refusal leaves a code to try, after this many before it.
    [[nodiscard]] bool has_next(AttributeId id, const Value& value, std::size_t refused,
                                Refusal::Kind refusal) const;
    void remember(AttributeId id, const Value& value, std::size_t refused);

private:
    const Model* model_;
    std::map<std::pair<AttributeId, Value>, std::size_t> working_;
};

}  // namespace d2m
