#include "tests/seeded/value_history.hpp"

#include <algorithm>

namespace d2m::test {
namespace {

/// The first position from `from` on that holds the value, or the size if there is none.
std::size_t position_of(const std::vector<std::optional<Value>>& values, std::size_t from,
                        const Value& value) {
    return static_cast<std::size_t>(
        std::find(values.begin() + static_cast<std::ptrdiff_t>(from), values.end(), value) -
        values.begin());
}

}  // namespace

void ValueHistory::accepted(const Value& value) {
    accepted_ = value;
    values_.emplace_back(value);
}

void ValueHistory::taken(const Value& value) {
    taken_ = position_of(values_, taken_, value);
    // A write that a change by hand has overtaken is news again.
    if (taken_ == values_.size()) {
        values_.emplace_back(value);
    }
}

void ValueHistory::found(const std::optional<Value>& value) {
    taken_ = values_.size();
    values_.push_back(value);
}

bool ValueHistory::is_near_last(const Value& value, double tolerance) const {
    return position_of(values_, 0, value) < values_.size() &&
           std::any_of(
               values_.begin() + static_cast<std::ptrdiff_t>(published_), values_.end(),
               [&](const auto& other) {
                   return other &&
                          std::abs(std::get<double>(*other) - std::get<double>(value)) <= tolerance;
               });
}

bool ValueHistory::publish(const Value& value) {
    const std::size_t position = position_of(values_, published_, value);
    if (position == values_.size()) {
        return false;
    }
    published_ = position;
    return true;
}

}  // namespace d2m::test
