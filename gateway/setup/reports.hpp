#pragma once

#include "gateway/commissioning/found_config.hpp"
#include "gateway/ports/port_list.hpp"
#include "gateway/setup/request.hpp"
#include "gateway/tasks/verification.hpp"

/// The `data` of the responses. The subcommands `ports` and `models` print the same.
namespace d2m {

Json describe_model(const std::shared_ptr<const Model>& model);
Json describe_models(const std::vector<std::shared_ptr<const Model>>& models);
Json describe_ports(const std::vector<PortInfo>& ports);
/// Where in its protocol a model has an attribute.
std::string place_of(const Model& model, const Attribute& attribute);
std::vector<std::pair<std::string, Duration>> timing_of(const Model& model);

/// A week of changes for each schedule that `patched` has a key for.
Json describe_weeks(const Config& config, const Json& patched, WallTime from);
/// Each gets a key that is free, unless the configuration has it already.
Json describe_found(const std::vector<NewDisplay>& found, const Config& config);
SetupAnswer describe_verification(const Verification& verification, const DisplaySettings& display,
                                  const LineFormat& line);
SetupAnswer describe_backup(const Display& display, bool with_position);

}  // namespace d2m
