#pragma once

#include <unordered_map>

#include "gateway/dashboard/history/tables.hpp"

namespace d2m::dashboard {

/// Stores each distinct detail of an event once.
class Details {
public:
    /// The database must outlive it.
    explicit Details(Database& database) : database_(&database) {}

    /// For an event that is stored under the time `at`.
    RowId id_of(const std::string& json, std::chrono::seconds utc_offset, WallTime at);
    /// Call it when rows may have been deleted.
    void forget() {
        recent_.clear();
        bytes_ = 0;
    }

private:
    struct Known {
        RowId id = 0;
        std::chrono::seconds utc_offset{};
        WallTime needed_until;
    };

    Database* database_;
    std::unordered_map<std::string, Known> recent_;
    std::size_t bytes_ = 0;
};

}  // namespace d2m::dashboard
