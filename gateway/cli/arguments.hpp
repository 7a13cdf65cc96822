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

/// Ends a subcommand before it has done anything: `main` prints it and exits with status 2.
class UsageError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

Config config_argument(const ConfigOption& option);
/// The built-in models, and those in the folder if one is named.
std::vector<std::shared_ptr<const Model>> all_models_argument(const std::string& folder);
std::shared_ptr<const Model> model_argument(const ModelOptions& options);
Duration duration_argument(std::string_view flag, std::string_view text);
LineFormat line_argument(const LineOptions& options, const Model& model);
/// The text of a file that the user has named. `flag` is empty for a positional argument.
std::string file_argument(std::string_view flag, const std::string& path);
/// Fails if a file is named that cannot be written.
void check_output_argument(std::string_view flag, const std::optional<std::string>& path);
std::optional<std::string> password_argument(const AccessOptions& options);
DisplayAccess access_argument(const AccessOptions& options, const PortAddress& port,
                              const Model& model);
/// A port with one display on it, which is asked for nothing by itself.
PortConfig target_argument(const TargetOptions& options, const std::shared_ptr<const Model>& model,
                           bool may_broadcast = false);
/// "1", "1-4" or "1,3,7-9".
std::vector<Address> addresses_argument(std::string_view flag, std::string_view text,
                                        const Addressing& allowed);
AttributeId attribute_argument(const Model& model, std::string_view name);
/// Splits "volume=30".
std::pair<AttributeId, std::string_view> assignment_argument(const Model& model,
                                                             std::string_view text);

/// "[HOST:]PORT", on loopback if there is no host. Port 0 stands for a free one.
TcpAddress listen_argument(std::string_view flag, const std::string& text);

}  // namespace d2m
