#pragma once

#include "gateway/commissioning/scan_options.hpp"
#include "gateway/config/config.hpp"
#include "gateway/tasks/search.hpp"
#include "support/json.hpp"

/// Turns what a scan has found into the text of a configuration.
namespace d2m {

/// A display for the configuration, with the options by which the scan has reached it.
struct NewDisplay {
    Sighting sighting;
    std::string key;  ///< It gets a number added if it is taken.
    std::optional<bool> is_lan;
    std::string username;
    std::string password_file;
};

/// What goes into a [gateway] table that is new.
struct NewGateway {
    std::string id;
    std::string timezone;  ///< This and `model_dir` may be empty.
    std::string model_dir;
};

/// A display's or a gateway's key: "lobby_pi" for "Lobby Pi". It is empty for a text without a
/// letter or a digit.
std::string as_key(std::string_view text);

std::string absolute_or_empty(const std::string& path);
std::vector<NewDisplay> new_displays(const ScanOptions& options,
                                     const std::vector<Sighting>& found);
/// The keys of its table.
Json settings_for(const NewDisplay& display);
/// With a number added if it is taken.
std::string take_free_key(const std::string& wanted, std::set<std::string>& taken);
/// The display that the configuration has at the same port and address.
std::optional<std::string> key_of_known(const Config& config, const Sighting& sighting);

/// A whole configuration.
std::string new_configuration(const std::vector<NewDisplay>& displays, const NewGateway& gateway);

struct Addition {
    std::string saved;               ///< The file's old bytes, and then the new ones.
    std::vector<std::string> added;  ///< Keys.
    std::vector<std::string> known;  ///< The keys under which it had displays already.
};

/// Adds the displays that a file does not have yet. The error says why the file is not valid, or
/// would not be afterwards.
std::expected<Addition, std::string> add_to_configuration(std::string_view saved,
                                                          const std::filesystem::path& file,
                                                          const Environment& environment,
                                                          const std::vector<NewDisplay>& displays,
                                                          const NewGateway& gateway);

}  // namespace d2m
