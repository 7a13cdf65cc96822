#pragma once

#include <stdexcept>

#include "gateway/settings/port_address.hpp"

/// How a subcommand or a request says which display it means, without a configuration.
namespace d2m {

/// Ends a subcommand or a request before it has done anything. A subcommand exits with status 2.
class UsageError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

struct ModelOptions {
    std::string name;
    std::string folder;
};

struct LineOptions {
    std::optional<int> baud;
    std::optional<std::string> parity;
    std::optional<int> stop_bits;
};

struct AccessOptions {
    std::optional<bool> is_lan;
    std::string username;
    std::string password_file;
    std::optional<std::string> password;  ///< From a request, which may name no file.
};

/// One display, or for `scan` one line, reached without a gateway.
struct TargetOptions {
    std::string port;
    ModelOptions model;
    std::optional<int> address;
    LineOptions line;
    AccessOptions access;
    std::optional<std::string> reply_timeout;
};

/// The built-in models, and those in the folder if one is named.
std::vector<std::shared_ptr<const Model>> all_models_argument(const std::string& folder);
/// Returns the model, unless it has nothing that can be read.
std::shared_ptr<const Model> with_something_to_read(std::shared_ptr<const Model> model);
std::shared_ptr<const Model> model_argument(const ModelOptions& options);
Duration duration_argument(std::string_view flag, std::string_view text);
LineFormat line_argument(const LineOptions& options, const Model& model);
/// The text of a file that the user has named. `flag` is empty for a positional argument.
std::string file_argument(std::string_view flag, const std::string& path);
std::optional<std::string> password_argument(const AccessOptions& options);
DisplayAccess access_argument(const AccessOptions& options, const PortAddress& port,
                              const Model& model);
/// A port with one display on it, which is asked for nothing by itself.
PortConfig target_argument(const TargetOptions& options, const std::shared_ptr<const Model>& model,
                           bool may_broadcast = false);
/// "1", "1-4" or "1,3,7-9".
std::vector<Address> addresses_argument(std::string_view flag, std::string_view text,
                                        const Addressing& allowed);

}  // namespace d2m
