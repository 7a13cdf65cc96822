#pragma once

#include <optional>
#include <vector>

#include "adapters/model/encoding.hpp"

namespace d2m::test {

/// The values that one attribute of a display has had or agreed to take, in order. What the gateway
/// publishes may skip some of them, but must never go back.
class ValueHistory {
public:
    /// The display has agreed to a write. It may take the value later.
    void accepted(const Value& value);
    /// The display has taken the value of a write.
    void taken(const Value& value);
    /// The display has a value that no write explains: its first, one set by hand, or the one that
    /// it kept in spite of a write.
    void found(const std::optional<Value>& value);

    /// False if the display has not had this value since it had the last one that was published.
    [[nodiscard]] bool publish(const Value& value);
    /// Whether the display has had this number, and it is this close to one that it has agreed to
    /// since.
    [[nodiscard]] bool is_near_last(const Value& value, double tolerance) const;
    [[nodiscard]] bool was_last_accepted(const Value& value) const { return accepted_ == value; }
    /// What the display will have once it has caught up.
    [[nodiscard]] std::optional<Value> destination() const {
        return values_.empty() ? std::nullopt : values_.back();
    }

private:
    std::vector<std::optional<Value>> values_;
    std::size_t published_ = 0;
    std::size_t taken_ = 0;
    std::optional<Value> accepted_;
};

}  // namespace d2m::test
