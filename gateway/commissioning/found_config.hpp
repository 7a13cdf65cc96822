#pragma once

#include "gateway/config/config.hpp"
#include "gateway/tasks/search.hpp"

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

/// A whole configuration. `model_dir` may be empty.
std::string new_configuration(const std::vector<NewDisplay>& displays,
                              const std::string& model_dir);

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
                                                          const std::string& model_dir);

}  // namespace d2m
