#include "adapters/loading/catalogue.hpp"

#include <algorithm>
#include <array>
#include <set>

#include <fmt/core.h>

#include "adapters/loading/model_loader.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

struct BuiltinFile {
    std::string_view file_name;
    std::string_view text;

    [[nodiscard]] std::string_view name() const {
        return file_name.substr(0, file_name.rfind('.'));
    }
};

using namespace std::string_view_literals;
constexpr auto builtin_files = std::to_array<BuiltinFile>({
#include "builtin_models.inc"
});

constexpr std::size_t longest_chain = 16;

}  // namespace

void Catalogue::add_folder(const std::filesystem::path& folder, const Origin& origin,
                           Problems& problems) {
    std::error_code error;
    std::set<std::filesystem::path> paths;
    for (std::filesystem::directory_iterator entry{folder, error};
         entry != std::filesystem::directory_iterator{}; entry.increment(error)) {
        // Editors and macOS leave hidden files beside the real ones.
        if (to_lower(entry->path().extension().string()) == ".toml" &&
            !entry->path().filename().string().starts_with('.')) {
            paths.insert(entry->path());
        }
    }
    if (error) {
        problems.add(
            origin,
            fmt::format("cannot read the model folder {}: {}; create it or correct its path",
                        folder.string(), error.message()));
    }
    for (const auto& path : paths) {
        const std::string name = to_lower(path.stem().string());
        const auto [file, is_new] = own_files_.try_emplace(name);
        auto& [content, mistakes] = file->second;
        content.reset();
        if (!is_new) {
            mistakes.add(
                origin_named(path),
                fmt::format(
                    "another file also names the model {}, as case does not count; rename one",
                    quote(name)));
        } else if (!is_plain_text(name)) {
            mistakes.add(origin_named(path),
                         "a model is named after its file, and this name is not plain text; rename "
                         "the file");
        } else {
            content = load_toml(path, mistakes);
            problems.add_warnings_of(mistakes);
        }
    }
    for (const auto& [name, file] : own_files_) {
        if (Problems mistakes; !find(name, origin, mistakes)) {
            problems.warn(origin,
                          fmt::format("no display can use the model {}, because of a mistake: {}",
                                      quote(name), mistakes.first_mistake()));
        }
    }
}

void Catalogue::add(std::string_view name, std::optional<TomlNode> file) {
    own_files_[to_lower(name)] = {std::move(file)};
}

std::vector<std::string> Catalogue::names() const {
    std::set<std::string> all;
    for (const BuiltinFile& file : builtin_files) {
        all.emplace(file.name());
    }
    for (const auto& [name, file] : own_files_) {
        all.insert(name);
    }
    return {all.begin(), all.end()};
}

std::shared_ptr<const Model> Catalogue::find(std::string_view name, const Origin& origin,
                                             Problems& problems) {
    const std::string key = to_lower(trim(name));
    if (const auto found = loaded_.find(key); found != loaded_.end()) {
        return found->second;
    }
    if (const auto found = mistakes_.find(key); found != mistakes_.end()) {
        problems.add_mistakes_of(found->second);
        return nullptr;
    }
    Problems mistakes;
    const auto file = merged_file(key, origin, {}, mistakes);
    auto model = file ? load_model(key, *file, mistakes) : std::nullopt;
    problems.add_mistakes_of(mistakes);
    if (model && mistakes.count() == 0) {
        model->fingerprint = file->fingerprint();
        return loaded_[key] = std::make_shared<const Model>(std::move(*model));
    }
    // An unknown name is not remembered, so that each place that uses it is reported.
    if (file) {
        mistakes_[key] = std::move(mistakes);
    }
    return nullptr;
}

std::shared_ptr<const Model> Catalogue::narrowed(const Model& model, AttributeId attribute,
                                                 const OptionNames& options) {
    auto& shared = narrowed_[{model.name, attribute, options}];
    if (!shared) {
        shared = with_options(model, attribute, options);
    }
    return shared;
}

/// `chain` holds the user's files that led here. Each is passed only once, and a built-in file
/// never leads back to them, so a user's file can extend the very model that it hides.
std::optional<TomlNode> Catalogue::merged_file(const std::string& name, const Origin& origin,
                                               std::vector<std::string> chain,
                                               Problems& problems) const {
    const auto own = own_files_.find(name);
    const bool passed = std::ranges::find(chain, name) != chain.end();
    const auto* builtin = std::ranges::find(builtin_files, name, &BuiltinFile::name);
    const bool is_own = own != own_files_.end() && !passed && chain.size() < longest_chain;
    if (!is_own && builtin == builtin_files.end()) {
        problems.add(
            origin, own != own_files_.end()
                        ? fmt::format("the models extend each other in a circle, or too deeply ({} "
                                      "-> {}); extend a built-in one",
                                      join(chain, " -> "), name)
                        : fmt::format("unknown model {}; {}", quote(name), suggest(name, names())));
        return std::nullopt;
    }
    if (is_own) {
        problems.add_mistakes_of(own->second.mistakes);
    }
    auto file =
        is_own ? own->second.content
               : parse_toml(builtin->text,
                            fmt::format("{}{}", Origin::built_in, builtin->file_name), problems);
    const TomlNode* extends = file ? file->find("extends") : nullptr;
    if (extends == nullptr || extends->type != TomlNode::Type::text) {
        return file;
    }

    chain.push_back(name);
    const Catalogue only_builtin;
    auto base = (is_own ? *this : only_builtin)
                    .merged_file(to_lower(trim(extends->text)), extends->origin, std::move(chain),
                                 problems);
    return base ? std::optional{extend_model(std::move(*base), *file, problems)} : std::nullopt;
}

}  // namespace d2m
