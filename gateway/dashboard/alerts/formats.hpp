#pragma once

#include "gateway/dashboard/alerts/letter.hpp"
#include "gateway/dashboard/alerts/transfer.hpp"
#include "gateway/dashboard/settings_file.hpp"

namespace d2m::dashboard {

/// The letter as the channel's service wants it. `unique` makes a mail's id.
Transfer transfer_for(const ChannelSettings& channel, const Letter& letter, const Notice& notice,
                      WallTime now, std::uint64_t unique);

}  // namespace d2m::dashboard
