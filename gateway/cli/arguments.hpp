#pragma once

#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

#include "adapters/loading/catalogue.hpp"
#include "gateway/cli/commands.hpp"
#include "gateway/config/config.hpp"

/// Turns the text of command-line arguments into what the subcommands work with.
namespace d2m {

Config config_argument(const ConfigOption& option);
/// Fails if a file is named that cannot be written.
void check_output_argument(std::string_view flag, const std::optional<std::string>& path);
AttributeId attribute_argument(const Model& model, std::string_view name);
/// Splits "volume=30".
std::pair<AttributeId, std::string_view> assignment_argument(const Model& model,
                                                             std::string_view text);

/// "[HOST:]PORT", on loopback if there is no host. Port 0 stands for a free one.
TcpAddress listen_argument(std::string_view flag, const std::string& text);

}  // namespace d2m
