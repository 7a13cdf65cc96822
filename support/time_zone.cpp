#include "support/time_zone.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>
#include <fstream>

#include <fmt/core.h>

#include "support/text.hpp"

namespace d2m {
namespace {

constexpr cctz::civil_second civil_epoch{1970, 1, 1, 0, 0, 0};

/// "Europe/Berlin" for a path that ends in "zoneinfo/Europe/Berlin".
std::string zone_name_in(const std::string& path) {
    constexpr std::string_view folder = "zoneinfo/";
    const std::size_t at = path.rfind(folder);
    return at == std::string::npos ? path : path.substr(at + folder.size());
}

/// Not a path that leads out of tzdata.
bool is_zone_name(const std::string& name) {
    return std::ranges::all_of(split(name, '/'), [](std::string_view part) {
        return !part.empty() && !part.starts_with('.') && is_plain_text(part) &&
               !part.contains(':');
    });
}

std::filesystem::path tzdata_folder() {
    const char* const variable = std::getenv("TZDIR");
    return variable != nullptr && *variable != 0 ? variable : "/usr/share/zoneinfo";
}

/// "Asia/Kolkata" for "Asia/Calcutta". Debian 13 has files for the old names only in tzdata-legacy,
/// but tzdata.zi lists them all, in lines such as "L Asia/Kolkata Asia/Calcutta".
std::string present_name_of(const std::string& name) {
    std::ifstream list{tzdata_folder() / "tzdata.zi"};
    for (std::string line; std::getline(list, line);) {
        if (const auto words = split(line, ' ');
            words.size() == 3 && words[0] == "L" && to_lower(words[2]) == to_lower(name)) {
            return std::string{words[1]};
        }
    }
    return name;
}

/// "Europe/Berlin" for "europe/berlin". A name that tzdata lacks stays as it is.
std::string as_in_tzdata(const std::string& name) {
    const std::filesystem::path root = tzdata_folder();
    std::filesystem::path found;
    for (const std::string_view part : split(name, '/')) {
        std::error_code error;
        std::filesystem::directory_iterator entry{root / found, error};
        while (entry != end(entry) &&
               to_lower(entry->path().filename().string()) != to_lower(part)) {
            entry.increment(error);
        }
        if (entry == end(entry)) {
            return name;
        }
        found /= entry->path().filename();
    }
    return found.string();
}

}  // namespace

std::expected<TimeZone, std::string> TimeZone::named(const std::string& name) {
    TimeZone zone;
    zone.name_ = name;
    const bool is_name = is_zone_name(name);
    if (is_name && !cctz::load_time_zone(name, &zone.zone_)) {
        zone.name_ = as_in_tzdata(name);
    }
    if (is_name && !cctz::load_time_zone(zone.name_, &zone.zone_)) {
        zone.name_ = present_name_of(name);
    }
    if (!is_name || !cctz::load_time_zone(zone.name_, &zone.zone_)) {
        return std::unexpected(fmt::format(
            R"({} is not a time zone here; use a name such as "Europe/Berlin" from `timedatectl list-timezones`, and check that tzdata is installed)",
            quote(name)));
    }
    return zone;
}

std::optional<TimeZone> TimeZone::exactly(const std::string& name) {
    TimeZone zone;
    zone.name_ = name;
    // cctz remembers each name that it is asked for, and has "localtime" for this machine's zone.
    std::error_code error;
    const bool is_there = name == "UTC" || (is_zone_name(name) && name != "localtime" &&
                                            is_regular_file(tzdata_folder() / name, error));
    return is_there && cctz::load_time_zone(name, &zone.zone_) ? std::optional{zone} : std::nullopt;
}

TimeZone TimeZone::fixed(std::chrono::seconds utc_offset) {
    TimeZone zone;
    zone.zone_ = cctz::fixed_time_zone(utc_offset);
    zone.name_ = zone.zone_.name();
    return zone;
}

std::expected<TimeZone, std::string> TimeZone::of_system() {
    const char* const variable = std::getenv("TZ");
    std::string path = variable != nullptr && *variable != 0 ? variable : "/etc/localtime";
    path.erase(0, path.starts_with(':') ? 1 : 0);
    if (!path.starts_with('/')) {
        return named(path);
    }
    std::error_code error;
    const std::filesystem::path target = std::filesystem::read_symlink(path, error);
    TimeZone zone;
    const std::string file =
        error ? path : (std::filesystem::path{path}.parent_path() / target).string();
    if (!cctz::load_time_zone(file, &zone.zone_)) {
        return zone;
    }
    // A container with the host's /etc/localtime mounted has that zone under the name of UTC.
    const bool is_misnamed =
        file.ends_with("UTC") && std::ranges::any_of(std::array{0, 180}, [&](int days) {
            return zone.zone_
                       .lookup(std::chrono::sys_days{std::chrono::year{2025} / 1 / 1} +
                               std::chrono::days{days})
                       .offset != 0;
        });
    zone.name_ = is_misnamed ? path : zone_name_in(file);
    return zone;
}

LocalTime TimeZone::to_local(WallTime time) const {
    return LocalTime{std::chrono::seconds{cctz::convert(time, zone_) - civil_epoch}};
}

WallTime TimeZone::to_wall(LocalTime time) const {
    return cctz::convert(civil_epoch + time.time_since_epoch().count(), zone_);
}

std::string TimeZone::format(WallTime time) const {
    return cctz::format("%Y-%m-%dT%H:%M:%S%Ez", time, zone_);
}

std::optional<WallTime> TimeZone::parse(const std::string& text) const {
    std::string iso = to_upper(trim(text));
    std::ranges::replace(iso, ' ', 'T');
    for (const std::string form : {"%Y-%m-%dT%H:%M:%E*S", "%Y-%m-%dT%H:%M", "%Y-%m-%d"}) {
        WallTime time;
        const bool is_local = cctz::parse(form, iso, cctz::utc_time_zone(), &time);
        if ((is_local || cctz::parse(form + "%Ez", iso, zone_, &time)) && time >= WallTime{} &&
            time < WallTime{} + std::chrono::years{8000}) {
            return is_local ? to_wall(LocalTime{time.time_since_epoch()}) : time;
        }
    }
    return std::nullopt;
}

}  // namespace d2m
