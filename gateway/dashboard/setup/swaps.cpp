#include "gateway/dashboard/setup/swaps.hpp"

#include <condition_variable>

#include "gateway/dashboard/fleet/freshness.hpp"
#include "gateway/store/database_file.hpp"
#include "support/log.hpp"
#include "support/text.hpp"

namespace d2m::dashboard {
namespace {

constexpr int swaps_format = 1;
constexpr Duration between_looks = 1s;
/// A new display's settings may be read a moment ahead of its serial number.
constexpr Duration time_to_settle = 5s;

Document settings_of(const SeenDisplay& display) {
    Document settings = Document::object();
    for (const Document state = parse_document(display.values.payload);
         const auto& [name, value] : named_members(state)) {
        if (display.info->abilities->writable.contains(name) && !value->is_null() &&
            name != "power" && name != "power_mode" && !name.starts_with("clock_")) {
            settings[name] = *value;
        }
    }
    return settings;
}

}  // namespace

Swaps::Swaps(const std::filesystem::path& folder,
             std::function<std::shared_ptr<const Fleet>()> fleet)
    : file_(folder / "swaps.sqlite"),
      fleet_(std::move(fleet)),
      worker_([this](const std::stop_token& stop) {
          std::mutex mutex;
          std::unique_lock lock{mutex};
          std::condition_variable_any pause;
          while (
              !pause.wait_for(lock, stop, between_looks, [&] { return stop.stop_requested(); })) {
              review();
          }
      }) {}

std::map<Target, Swaps::Offer> Swaps::offers() {
    return shared_.with([](const Shared& shared) { return shared.offers; });
}

void Swaps::dismiss(const Target& display) {
    shared_.with([&](Shared& shared) {
        if (shared.offers.erase(display) > 0) {
            shared.dismissed.insert(display);
        }
    });
}

Database& Swaps::database() {
    if (!database_) {
        demand_usable(file_, swaps_format);
        database_.emplace(file_);
        database_->run(R"(
            BEGIN;
            CREATE TABLE IF NOT EXISTS displays (
                gateway TEXT, key TEXT, serial_number TEXT NOT NULL, settings TEXT NOT NULL,
                PRIMARY KEY (gateway, key)) WITHOUT ROWID)");
        if (database_->number("PRAGMA user_version") == 0) {
            database_->run(fmt::format("PRAGMA user_version = {}", swaps_format));
        }
    }
    return *database_;
}

void Swaps::review() try {
    const auto dismissed = shared_.with([](const Shared& shared) { return shared.dismissed; });
    for (const Target& target : dismissed) {
        database().change("DELETE FROM displays WHERE gateway = ? AND key = ?",
                          {target.gateway, target.name});
        watches_.erase(target);
    }
    const auto fleet = fleet_();
    const TimePoint now = read_clock();
    for_each_display(*fleet, [&](const Placed& placed) {
        if (placed.gateway->info->has_setup) {
            review(placed, now);
        }
    });
    if (database_) {
        database_->run("COMMIT");
        database_.reset();
        has_failed_ = false;
    }
    shared_.with([&](Shared& shared) {
        std::erase_if(shared.dismissed,
                      [&](const Target& each) { return dismissed.contains(each); });
    });
} catch (const DatabaseError& error) {
    database_.reset();
    watches_.clear();
    if (error.cause == DatabaseError::Cause::damaged) {
        std::error_code ignored;
        rename(file_, file_.parent_path() / "swaps.damaged.sqlite", ignored);
    }
    if (!std::exchange(has_failed_, true)) {
        log::warning(
            "a replaced display cannot get the old one's settings, since {} is of no use: {}",
            printable(file_.string()), error.what());
    }
}

void Swaps::review(const Placed& placed, TimePoint now) {
    const SeenDisplay& display = *placed.display;
    const Target target{placed.gateway->key, display.key};
    if (display.online != true || display.values.serial_number.empty() ||
        !freshness_of_gateway(*placed.fleet, *placed.gateway).is_live()) {
        watches_.erase(target);
        return;
    }
    Watch& watch = watches_[target];
    if (std::exchange(watch.revision, display.revision) != display.revision) {
        const std::size_t seen =
            std::hash<std::string>{}(display.values.serial_number + text_of(settings_of(display)));
        watch.seen_since = std::exchange(watch.seen, seen) == seen ? watch.seen_since : now;
    }
    if (watch.seen != watch.settled && now >= watch.seen_since + time_to_settle) {
        watch.settled = watch.seen;
        settle(target, display);
    }
}

void Swaps::settle(const Target& target, const SeenDisplay& display) {
    Offer kept{display.values.serial_number, Document::object()};
    if (const auto row = database().query(
            "SELECT serial_number, settings FROM displays WHERE gateway = ? AND key = ?",
            {target.gateway, target.name});
        row->next()) {
        kept = {row->text(0), parse_document(row->text(1))};
    }
    if (kept.old_serial_number != display.values.serial_number) {
        shared_.with([&](Shared& shared) { shared.offers[target] = kept; });
        return;
    }
    shared_.with([&](Shared& shared) { shared.offers.erase(target); });
    // In standby a display tells few of its settings, and the others still hold.
    Document settings = kept.settings.is_object() ? kept.settings : Document::object();
    settings.update(settings_of(display));
    // A place that it once had would be refused while its wall mode is off.
    if (member_of(settings, "wall_enabled") == "OFF") {
        for (const char* name : {"columns", "rows", "position", "x", "y", "frame_compensation"}) {
            settings.erase(fmt::format("wall_{}", name));
        }
    }
    if (settings != kept.settings) {
        database().change("REPLACE INTO displays VALUES (?, ?, ?, ?)",
                          {target.gateway, target.name, kept.old_serial_number, text_of(settings)});
    }
}

}  // namespace d2m::dashboard
