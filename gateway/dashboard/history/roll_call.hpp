#pragma once

#include <set>

#include "gateway/dashboard/fleet/fleet.hpp"
#include "gateway/dashboard/history/journal_copy.hpp"

namespace d2m::dashboard {

/// Takes from a gateway's retained topics what its events do not tell: its zone, its displays'
/// names and watts, which of them have gone, and how one is whose events are missing.
class RollCall {
public:
    struct Parts {
        Database* database;
        JournalCopy* copy;
        const Fleet* fleet;
        const SeenGateway* gateway;  ///< Null if the fleet does not have it.
        bool is_settled;             ///< No more events of the past are to be expected.
    };

    /// Call it about once a second.
    void hold(const Parts& parts, WallTime now);

private:
    void copy_descriptions(const Parts& parts);

    Revision revision_ = 0;
    std::shared_ptr<const GatewayInfo> info_;
    /// A topic and its event come a moment apart, so a difference counts only the second time.
    std::set<RowId> differing_;
};

}  // namespace d2m::dashboard
