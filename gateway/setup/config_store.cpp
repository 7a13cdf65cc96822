#include "gateway/setup/config_store.hpp"

#include "gateway/setup/reach.hpp"
#include "gateway/setup/reports.hpp"
#include "support/editing/toml_edit.hpp"
#include "support/replace_file.hpp"
#include "support/text.hpp"
#include "support/text_file.hpp"

namespace d2m {
namespace {

constexpr std::size_t largest_config = std::size_t{8} * 1024 * 1024;
constexpr const char* how_to_allow_writing =
    "run display2mqtt-enable-setup with the package, or deploy/enable-setup.sh with Compose";

/// So that a mistake is reported under its key, and not at a line that the sender has never seen.
void name_by_paths(TomlNode& node, const std::string& path) {
    node.origin = {std::make_shared<const std::string>(path), node.origin.line, true};
    for (std::size_t index = 0; index < node.children.size(); ++index) {
        TomlNode& child = node.children[index];
        const std::string step =
            node.type == TomlNode::Type::array ? std::to_string(index) : child.key;
        name_by_paths(child, path.empty() ? step : fmt::format("{}.{}", path, step));
    }
}

std::optional<std::string> why_unwritable(const std::filesystem::path& file) {
    const auto allowed = can_replace_file(file);
    if (allowed) {
        return std::nullopt;
    }
    return fmt::format("{}; {}", allowed.error().substr(0, allowed.error().find("; ")),
                       how_to_allow_writing);
}

}  // namespace

std::expected<Config, std::string> ConfigStore::load() {
    auto config = load_config(file_, environment_);
    if (const auto objection = config ? check_(*config) : std::nullopt) {
        return std::unexpected(*objection);
    }
    if (!config || !config->setup.is_enabled) {
        return config;
    }
    if (!revisions_) {
        revisions_ = std::make_unique<Revisions>(
            config->state_dir.empty()
                ? file_.parent_path() / ("." + file_.filename().string() + ".revisions")
                : config->state_dir / "revisions");
    }
    // A name that has been taken out by hand is the owner's own if it comes back.
    if (look() && revisions_->entries().back().how == "hand") {
        const std::set<std::string> in_use = host_names_in(*config);
        std::erase_if(revisions_->hosts,
                      [&](const std::string& host) { return !in_use.contains(host); });
    }
    limit_hosts(*config, revisions_->hosts);
    return config;
}

std::expected<ConfigStore::Version, SetupError> ConfigStore::look() {
    auto saved = read_file(file_);
    auto content = saved ? toml_as_json(*saved, file_)
                         : std::unexpected(fmt::format("cannot read {}: {}",
                                                       printable(file_.string()), saved.error()));
    if (!content) {
        return setup_error(fmt::format(
            "the file has been changed by hand, and must be mended by hand: {}", content.error()));
    }
    if (!revisions_->ends_with(*saved)) {
        const std::size_t count = revisions_->entries().size();
        const auto before = count > 0 ? version_at(count - 1) : setup_error("");
        revisions_->add(
            {.time = time_now(),
             .how = "hand",
             .changed = before ? names_in_patch(patch_between(before->content, *content))
                               : std::vector<std::string>{}},
            *saved);
    }
    return Version{std::move(*saved), std::move(*content)};
}

std::expected<ConfigStore::Version, SetupError> ConfigStore::version_at(std::size_t index) const {
    auto saved = revisions_->content_of(revisions_->entries().at(index));
    auto content = saved ? toml_as_json(*saved, "it") : std::unexpected(saved.error());
    if (!content) {
        return setup_error(fmt::format("that revision cannot be read: {}", content.error()));
    }
    return Version{std::move(*saved), std::move(*content)};
}

std::expected<std::size_t, SetupError> ConfigStore::index_of(const std::string& revision) const {
    const auto& entries = revisions_->entries();
    const auto found = std::ranges::find(entries, revision, &Revisions::Entry::id);
    if (found == entries.end()) {
        return setup_error(fmt::format(
            "there is no revision {}; the request revisions lists the last 50", quote(revision)));
    }
    return static_cast<std::size_t>(found - entries.begin());
}

std::optional<SetupError> ConfigStore::check_revision(const std::string& given) const {
    if (given.empty() || given == revision()) {
        return std::nullopt;
    }
    return SetupError::of({{"revision",
                            "the file has changed since that revision; read the configuration "
                            "again, and repeat the change"}});
}

SetupAnswer ConfigStore::describe(const Config& running) {
    const auto present = look();
    if (!present) {
        return std::unexpected(present.error());
    }
    const auto obstacle = why_unwritable(file_);
    return Json{{"revision", revision()},
                {"config", visible_part(present->content)},
                {"timezone", running.zone.name()},
                {"networks", names_of(running.setup.networks.networks(), &Network::to_text)},
                {"write_error", obstacle ? Json(*obstacle) : Json()}};
}

SetupAnswer ConfigStore::list_revisions(const SetupRequest& request, const Config& running) {
    if (const auto present = look(); !present) {
        return std::unexpected(present.error());
    }
    Json data{{"revision", revision()}, {"revisions", Json::array()}};
    for (const auto& [id, time, by, how, changed] : std::views::reverse(revisions_->entries())) {
        data["revisions"].push_back({{"revision", id},
                                     {"time", running.zone.format(time)},
                                     {"by", json_or_null(by)},
                                     {"how", how},
                                     {"changed", changed}});
    }
    if (request.text("revision").empty()) {
        return data;
    }
    const auto index = index_of(request.text("revision"));
    const auto after = index ? version_at(*index) : std::unexpected(index.error());
    const auto before = after && *index > 0 ? version_at(*index - 1) : after;
    if (!before) {
        return std::unexpected(before.error());
    }
    // A change by hand may have been to tables or comments that the sender must not see.
    const Json patch = patch_between(editable_part(before->content), editable_part(after->content));
    data["diff"] =
        diff_toml(before->saved, edit_toml(before->saved, patch, file_).value_or(before->saved));
    return data;
}

ConfigStore::Outcome ConfigStore::edit(const SetupRequest& request) {
    Json patch = json_member(request.body, "patch");
    if (!patch.is_object()) {
        return setup_error(
            R"(an edit needs a patch, such as {"patch":{"displays":{"hall":{"name":"Hall"}}}})");
    }
    const auto present = look();
    if (auto error = present ? check_revision(request.text("revision")) : present.error()) {
        return std::unexpected(std::move(*error));
    }
    keep_passwords(patch, present->content);
    return patch_with({&request, &*present, std::move(patch)});
}

ConfigStore::Outcome ConfigStore::undo(const SetupRequest& request) {
    const auto present = look();
    if (auto error = present ? check_revision(request.text("current")) : present.error()) {
        return std::unexpected(std::move(*error));
    }
    const auto& entries = revisions_->entries();
    std::string wanted = request.text("revision");
    if (wanted.empty() && entries.size() == 1) {
        return setup_error("there is no earlier revision to go back to");
    }
    if (wanted.empty() && entries.back().how == "hand") {
        return setup_error(
            "the last change was made by hand; to undo that, name the revision to go back to");
    }
    const auto index = index_of(wanted.empty() ? entries.end()[-2].id : wanted);
    auto old = index ? version_at(*index) : std::unexpected(index.error());
    if (!old) {
        return std::unexpected(old.error());
    }
    Change change{&request, &*present,
                  patch_between(editable_part(present->content), editable_part(old->content))};
    if (std::ranges::count(entries | std::views::drop(*index + 1), "hand", &Revisions::Entry::how) >
        0) {
        return patch_with(std::move(change));
    }
    // Only requests have changed it since, so the very bytes can come back.
    if (Objections found = check_tables(change.patch, json_member(request.body, "tables"));
        !found.empty()) {
        return std::unexpected(SetupError::of(std::move(found)));
    }
    change.saved = std::move(old->saved);
    change.is_guarded = false;
    return carry_out(std::move(change));
}

ConfigStore::Outcome ConfigStore::patch_with(Change change) {
    const Json& content = change.before->content;
    for (Objections found :
         {check_tables(change.patch, json_member(change.request->body, "tables")),
          check_files(change.patch, content),
          change.request->operation == "edit" ? check_passwords(change.patch, content)
                                              : Objections{}}) {
        if (!found.empty()) {
            return std::unexpected(SetupError::of(std::move(found)));
        }
    }
    auto saved = edit_toml(change.before->saved, change.patch, file_);
    if (!saved || saved->size() > largest_config) {
        return setup_error(saved ? "the file would be larger than the limit of 8 MiB"
                                 : saved.error());
    }
    change.saved = std::move(*saved);
    return carry_out(std::move(change));
}

std::expected<Config, SetupError> ConfigStore::validate(std::string_view saved) const {
    Problems problems;
    auto root = parse_toml(decode_text(saved), file_, problems);
    if (root) {
        name_by_paths(*root, "");
    }
    auto config = build_config(std::move(root), file_, environment_, problems);
    if (!config) {
        Objections found;
        for (auto& [path, message] : problems.by_path()) {
            found.push_back({std::move(path), std::move(message)});
        }
        return std::unexpected(SetupError::of(std::move(found)));
    }
    if (!config->setup.is_enabled) {
        return setup_error("[setup] has been switched off in the file");
    }
    if (auto objection = check_(*config)) {
        return setup_error(std::move(*objection));
    }
    return std::move(*config);
}

ConfigStore::Outcome ConfigStore::carry_out(Change change) {
    const SetupRequest& request = *change.request;
    auto config = validate(change.saved);
    if (!config) {
        return std::unexpected(config.error());
    }
    std::set<std::string> hosts = revisions_->hosts;
    if (Objections found = change.is_guarded
                               ? check_reach(change.patch, change.before->content, *config, hosts)
                               : Objections{};
        !found.empty()) {
        return std::unexpected(SetupError::of(std::move(found)));
    }
    const auto from =
        request.text("from").empty() ? time_now() : config->zone.parse(request.text("from"));
    if (!from) {
        return setup_error("from must be a date, such as 2027-12-20");
    }
    Json data{{"revision", revision()},
              {"diff", diff_toml(change.before->saved, change.saved)},
              {"warnings", config->warnings}};
    const bool is_news = change.saved != change.before->saved;
    if (const auto obstacle = is_news ? why_unwritable(file_) : std::nullopt) {
        return setup_error(*obstacle);
    }
    if (request.is_set("dry_run")) {
        data["weeks"] = describe_weeks(*config, json_member(change.patch, "schedules"), *from);
        return Edited{std::move(data)};
    }
    if (is_news) {
        revisions_->hosts = std::move(hosts);
        auto written = revisions_->store();
        if (written) {
            written = replace_file(file_, change.saved, {.expected = change.before->saved});
        }
        if (!written) {
            return setup_error(written.error() + ". Nothing has changed");
        }
        revisions_->add(
            {"", time_now(), request.text("by"), request.operation, names_in_patch(change.patch)},
            std::move(change.saved));
    }
    data["revision"] = revision();
    limit_hosts(*config, revisions_->hosts);
    return Edited{std::move(data), std::move(*config)};
}

}  // namespace d2m
