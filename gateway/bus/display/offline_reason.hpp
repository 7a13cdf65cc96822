#pragma once

#include <string>

#include "gateway/link/symptoms.hpp"
#include "gateway/settings/settings.hpp"

/// The sentences that tell an installer what to change. Home Assistant shows 255 characters.
namespace d2m {

/// How long after its first request a subcommand listens, before it calls a display silent.
inline constexpr Duration time_for_late_replies = 5s;

/// The likely cause of a symptom, and its fix.
std::string explain(const Symptom& symptom, const PortSettings& bus,
                    const DisplaySettings& display);
/// Why a port closes each connection before any reply, as a clause to follow the port's name.
std::string explain_closing(const Symptom& symptom, const PortSettings& bus);
/// What to put ahead of "menu": its name in quotes, or else "power-saving".
std::string power_saving_menu_of(const Model& model);

/// What to add when power on times out, starting with a space.
std::string advice_on_waking(const DisplaySettings& display);

}  // namespace d2m
