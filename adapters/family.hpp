#pragma once

#include <functional>
#include <memory>

#include "adapters/adapter.hpp"

namespace d2m {

/// Models that answer the same first read in the same way, so that one request looks for them all.
struct Family {
    std::vector<std::shared_ptr<const Model>> models;  ///< From the most to the least particular.

    /// The one that stands for them all, as it asks the least of a display.
    [[nodiscard]] const std::shared_ptr<const Model>& plainest() const { return models.back(); }
    /// A read that every member answers, in standby too.
    [[nodiscard]] Request probe(Address address) const;
    [[nodiscard]] bool has_address(int address) const;
};

/// Those with the slowest line come first.
std::vector<Family> families_of(std::vector<std::shared_ptr<const Model>> models);

/// The first model whose signature a display has. `read` fetches one value from it.
std::shared_ptr<const Model> identify(
    const Family& family, Address address, bool is_alone,
    const std::function<std::optional<Value>(const Model&, const Attribute&)>& read);

}  // namespace d2m
