#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "adapters/model/model.hpp"
#include "support/toml_document.hpp"

namespace d2m {

/// The models by name: those built in, and the user's own. A user's file hides a built-in model of
/// the same name, so that a later release cannot take a name away from it.
class Catalogue {
public:
    /// Adds every *.toml in a folder. `origin` is where the folder was named. A file with a mistake
    /// gets a warning, and fails only whoever asks for its model.
    void add_folder(const std::filesystem::path& folder, const Origin& origin, Problems& problems);
    /// Adds one parsed file. It is checked when it is first asked for.
    void add(std::string_view name, std::optional<TomlNode> file);

    [[nodiscard]] std::vector<std::string> names() const;
    /// The model of this name in any case. If there is none, or it has a mistake, reports why.
    std::shared_ptr<const Model> find(std::string_view name, const Origin& origin,
                                      Problems& problems);

    /// As `with_options`, but displays that ask for the same share one copy.
    std::shared_ptr<const Model> narrowed(const Model& model, AttributeId attribute,
                                          const OptionNames& options);

private:
    std::optional<TomlNode> merged_file(const std::string& name, const Origin& origin,
                                        std::vector<std::string> chain, Problems& problems) const;

    struct OwnFile {
        std::optional<TomlNode> content;
        Problems mistakes;  ///< Why it has none.
    };

    std::map<std::string, OwnFile> own_files_;
    std::map<std::string, std::shared_ptr<const Model>> loaded_;
    std::map<std::string, Problems> mistakes_;  ///< Of the models that have failed to load.
    std::map<std::tuple<std::string, AttributeId, OptionNames>, std::shared_ptr<const Model>>
        narrowed_;
};

}  // namespace d2m
