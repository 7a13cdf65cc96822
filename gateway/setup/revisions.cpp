#include "gateway/setup/revisions.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <sys/stat.h>

#include "support/crypto.hpp"
#include "support/editing/toml_json.hpp"
#include "support/replace_file.hpp"
#include "support/text.hpp"
#include "support/text_file.hpp"
#include "support/time_zone.hpp"

namespace d2m {
namespace {

constexpr std::size_t most_revisions = 50;
constexpr const char* index_name = "index.json";

std::string text_or_empty(const Json& value) {
    return value.is_string() ? value.get<std::string>() : "";
}

}  // namespace

Revisions::Revisions(std::filesystem::path folder)
    : folder_(std::move(folder)), stored_index_(read_file(folder_ / index_name).value_or("")) {
    const Json index = parse_shallow(stored_index_);
    for (const Json& host : json_member(index, "hosts")) {
        hosts.insert(text_or_empty(host));
    }
    for (const Json& stored : json_member(index, "revisions")) {
        const auto text = [&](const char* key) { return text_or_empty(json_member(stored, key)); };
        if (is_topic_name(text("revision"))) {
            entries_.push_back(
                {text("revision"), TimeZone{}.parse(text("time")).value_or(WallTime{}), text("by"),
                 text("how"), names_of(json_member(stored, "changed"), text_or_empty)});
        }
    }
}

bool Revisions::ends_with(std::string_view saved) const {
    return !entries_.empty() && content_of(entries_.back()) == saved;
}

std::expected<std::string, std::string> Revisions::content_of(const Entry& entry) const {
    return unstored_ && entry.id == entries_.back().id ? *unstored_ : read_file(file_of(entry));
}

void Revisions::add(Entry entry, std::string saved) {
    constexpr std::size_t most_named = 10;
    entry.id = "r" + random_hex(6);
    entry.changed = with_rest_counted(std::move(entry.changed), most_named);
    entries_.push_back(std::move(entry));
    if (entries_.size() > most_revisions) {
        entries_.erase(entries_.begin());
    }
    unstored_ = std::move(saved);
    static_cast<void>(store());
}

Revisions::Done Revisions::store() {
    Json index{{"format", 1}, {"hosts", hosts}, {"revisions", Json::array()}};
    for (const auto& [id, time, by, how, changed] : entries_) {
        index["revisions"].push_back({{"revision", id},
                                      {"time", TimeZone{}.format(time)},
                                      {"by", by},
                                      {"how", how},
                                      {"changed", changed}});
    }
    const std::string text = serialise(index);
    if (text == stored_index_) {
        return {};
    }
    ::mkdir(folder_.parent_path().c_str(), S_IRWXU);  // The state folder may be new too.
    if (::mkdir(folder_.c_str(), S_IRWXU) != 0 && errno != EEXIST) {
        return std::unexpected(fmt::format(
            "cannot keep the old revisions in {}: {}; let the gateway's user write there",
            printable(folder_.string()), std::generic_category().message(errno)));
    }
    Done done = unstored_ ? replace_file(file_of(entries_.back()), *unstored_, {.is_private = true})
                          : Done{};
    if (done) {
        unstored_.reset();
        done = replace_file(folder_ / index_name, text, {.is_private = true});
    }
    if (done) {
        stored_index_ = text;
        delete_strays();
    }
    return done;
}

void Revisions::delete_strays() const {
    std::error_code error;
    for (std::filesystem::directory_iterator file{folder_, error}; file != end(file);
         file.increment(error)) {
        const std::filesystem::path& path = file->path();
        if (path.filename() != index_name &&
            std::ranges::count(entries_, path.stem().string(), &Entry::id) == 0) {
            remove(path, error);
        }
    }
}

}  // namespace d2m
