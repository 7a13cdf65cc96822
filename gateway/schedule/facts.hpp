#pragma once

#include "gateway/bus/display/display.hpp"
#include "gateway/schedule/assessment.hpp"

namespace d2m {

/// What an assessment needs to know of a running display.
Facts facts_of(const Display& display, const ScreenAttributes& screen, const Plan& plan);

}  // namespace d2m
