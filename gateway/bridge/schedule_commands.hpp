#pragma once

#include "gateway/bridge/command_parser.hpp"

namespace d2m {

struct Pause {
    bool is_paused = false;
};
struct EndOfHold {};

struct ScheduleCommand {
    std::variant<Pause, HoldRequest, EndOfHold> what;
    Verdict verdict;  ///< Its result, if it is carried out.
};

/// For `<schedule>/<leaf>/set`, or with no leaf for `<schedule>/set`. The error is its result.
std::expected<ScheduleCommand, Verdict> parse_schedule_command(std::string_view leaf,
                                                               std::string_view payload,
                                                               const Schedules::Schedule& schedule,
                                                               const Config& config, WallTime now);

}  // namespace d2m
