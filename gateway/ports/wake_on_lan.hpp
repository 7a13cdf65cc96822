#pragma once

#include "gateway/loop/name_lookup.hpp"
#include "gateway/settings/settings.hpp"

namespace d2m {

/// Sends one magic packet without blocking the loop. Only a failure is reported, in words. Keep
/// what it returns until the packet has gone.
std::unique_ptr<NameLookup> send_magic_packet(
    EventLoop& loop, const WakeTarget& target,
    const std::function<void(const std::string&)>& on_failure);

}  // namespace d2m
