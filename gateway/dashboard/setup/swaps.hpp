#pragma once

#include <filesystem>
#include <functional>
#include <thread>

#include "gateway/dashboard/commands/request.hpp"
#include "gateway/dashboard/fleet/fleet.hpp"
#include "gateway/dashboard/guarded.hpp"
#include "gateway/store/database.hpp"

namespace d2m::dashboard {

/// Keeps each display's settings under its serial number, to offer them to the display that takes
/// its place. It looks only at gateways with `[setup]`. Any thread may call its members.
class Swaps {
public:
    struct Offer {
        std::string old_serial_number;
        Document settings;
    };

    Swaps(const std::filesystem::path& folder, std::function<std::shared_ptr<const Fleet>()> fleet);

    std::map<Target, Offer> offers();
    /// The present display becomes the one whose settings are kept.
    void dismiss(const Target& display);

private:
    struct Watch {
        Revision revision = 0;
        std::size_t seen = 0;  ///< A hash of its serial number and its settings, like the next.
        std::size_t settled = 0;
        TimePoint seen_since;
    };
    struct Shared {
        std::map<Target, Offer> offers;
        std::set<Target> dismissed;
    };

    void review();
    void review(const Placed& placed, TimePoint now);
    void settle(const Target& target, const SeenDisplay& display);
    Database& database();

    std::filesystem::path file_;
    std::function<std::shared_ptr<const Fleet>()> fleet_;
    std::optional<Database> database_;  ///< Within a review, once it is needed.
    std::map<Target, Watch> watches_;
    bool has_failed_ = false;
    Guarded<Shared> shared_{Shared{}};
    std::jthread worker_;
};

}  // namespace d2m::dashboard
