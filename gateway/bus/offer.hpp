#pragma once

#include "adapters/model/model.hpp"

namespace d2m {

/// The kinds of work that compete for a port. The scheduler decides between them.
enum class Tier : std::uint8_t {
    command,
    warm_up_retry,  ///< A command for a display that is still starting.
    read_back,      ///< Also a read that the user asked for.
    first_contact,
    first_telemetry,
    telemetry,
    settings,    ///< Also identity.
    background,  ///< The probes of an offline display, and the work of tasks.
};

inline constexpr std::size_t tier_count = 8;

/// A display's most pressing work in one tier.
struct Offer {
    TimePoint ready = never;
    double urgency = 0;    ///< Decides between offers that are ready.
    bool overdue = false;  ///< It has waited so long that it may take a slot from a higher tier.
    ReadId read = 0;
};

}  // namespace d2m
