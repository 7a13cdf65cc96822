#include "gateway/config/schedule_loader.hpp"

#include <algorithm>
#include <ranges>
#include <set>

#include <fmt/core.h>

#include "adapters/model/input.hpp"
#include "gateway/config/display_config.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

using Target = ScheduleConfig::Target;

/// A preset that no display could take is a mistake even if no schedule uses it.
void check_against_any(const Preset& preset, const std::set<const Model*>& models,
                       Problems& problems) {
    for (const auto& [name, input, origin] : preset.entries) {
        std::optional<std::string> objection;
        const bool fits = std::ranges::any_of(models, [&](const Model* model) {
            const auto id = model->find(name);
            const auto value =
                id ? parse_preset_value(model->attributes[*id], input) : std::unexpected("");
            if (id && !value) {
                objection = value.error();
            }
            return value.has_value();
        });
        if (!fits && objection && name != well_known::wall_enabled) {
            problems.add(origin, *objection);
        } else if (!fits && find_meaning(name) == nullptr && !models.empty()) {
            problems.add(origin, explain_missing_attribute(**models.begin(), name));
        }
    }
}

class ScheduleLoader {
public:
    ScheduleLoader(const std::vector<Preset>& presets, const DisplayIndex& displays,
                   const std::vector<GroupConfig>& groups, Problems& problems)
        : presets_(&presets),
          displays_(&displays),
          groups_(&groups),
          places_(sole_places(groups)),
          problems_(&problems) {}

    ScheduleConfig load(TableReader table, const std::string& key) {
        table.require("displays", R"(["entrance"])");
        ScheduleConfig schedule{.key = key, .names = table.texts("displays")};
        load_targets(table, schedule);
        schedule.calendar.default_preset = load_preset_name(table, "default");
        load_periods(table, schedule);
        for (const std::string& name : table.texts("enforce")) {
            schedule.enforced.push_back(to_lower(trim(name)));
        }
        table.reject_unknown_keys();
        check(table, schedule);
        return schedule;
    }

private:
    std::optional<std::string> load_preset_name(TableReader& table, std::string_view key) const {
        const auto name = table.text(key);
        const auto found = std::ranges::find(*presets_, name.value_or(""), &Preset::name);
        if (name && found == presets_->end()) {
            const auto names = names_of(*presets_, &Preset::name);
            table.report(key, fmt::format("there is no preset {}; {}", quote(*name),
                                          names.empty() ? "add a [presets.NAME] table for it"
                                                        : suggest(*name, names)));
        }
        return found != presets_->end() ? name : std::nullopt;
    }

    void load_periods(TableReader& table, ScheduleConfig& schedule) const {
        const TomlNode* periods = table.node("periods");
        if (periods != nullptr &&
            (periods->type != TomlNode::Type::array || periods->children.size() > most_periods)) {
            table.report(
                *periods,
                R"(periods must be a list of up to 1,000, such as [{ from = "08:00", to = "20:00", preset = "open" }])");
            return;
        }
        if ((periods == nullptr || periods->children.empty()) && !table.has("default")) {
            table.report("periods",
                         fmt::format("schedule {} would do nothing; give it periods or a default",
                                     schedule.key));
        }
        if (periods == nullptr) {
            return;
        }
        const std::size_t mistakes_before = problems_->count();
        for (const TomlNode& entry : periods->children) {
            TableReader row{entry, fmt::format("schedules.{}.periods", schedule.key), *problems_};
            row.require("preset", R"("open")");
            Period period = load_period(row);
            if (const auto preset = load_preset_name(row, "preset")) {
                period.preset = *preset;
                schedule.calendar.periods.push_back(std::move(period));
            }
            row.reject_unknown_keys();
        }
        if (problems_->count() == mistakes_before) {
            warn_of_idle_periods(periods->children, schedule.calendar);
        }
    }

    void warn_of_idle_periods(std::span<const TomlNode> entries, const Calendar& calendar) const {
        constexpr std::size_t most_warnings = 10;
        const std::vector<std::size_t> idle = idle_periods(calendar);
        for (const std::size_t index : idle | std::views::take(most_warnings)) {
            const Period& period = calendar.periods[index];
            problems_->warn(
                entries[index].origin,
                fmt::format("the period for {} never changes anything, because preset {} holds "
                            "then anyway, or a later period wins; {}",
                            describe(period), period.preset,
                            period.is_instead ? "correct or remove it"
                                              : "add instead = true if it is to replace the "
                                                "earlier periods on its days, or remove it"));
        }
    }

    void load_targets(TableReader& table, ScheduleConfig& schedule) const {
        std::map<std::string, Target> targets;
        const auto add = [&](const std::string& key) -> Target& {
            const auto place = places_.find(key);
            return targets
                .try_emplace(key,
                             Target{.display = key,
                                    .place = place != places_.end() ? std::optional{place->second}
                                                                    : std::nullopt,
                                    .is_in_group = true})
                .first->second;
        };
        for (const std::string& name : schedule.names) {
            const auto group = std::ranges::find(*groups_, name, &GroupConfig::key);
            std::vector<std::string> members{name};
            if (group != groups_->end()) {
                members = group->displays;
                for (const auto& [member, place] : group->places()) {
                    Target& target = add(member);
                    target.place = place;
                    target.is_named_by_wall = true;
                }
            } else if (name == "all") {
                members.assign(std::views::keys(*displays_).begin(),
                               std::views::keys(*displays_).end());
            } else if (!displays_->contains(name)) {
                table.report("displays",
                             fmt::format("there is no display or group {}; correct or remove it",
                                         quote(name)));
            }
            for (const std::string& member : members) {
                add(member).is_in_group &= member != name;
            }
        }
        if (table.has("displays") && schedule.names.empty()) {
            table.report(
                "displays",
                fmt::format("schedule {} has no displays; list some, or remove it", schedule.key));
        }
        for (auto& [key, target] : targets) {
            if (const auto found = displays_->find(key);
                found != displays_->end() && found->second != nullptr) {
                schedule.targets.push_back(std::move(target));
            }
        }
    }

    void check(TableReader& table, const ScheduleConfig& schedule) {
        const std::set<std::string> used = schedule.presets();
        std::set<std::string> attributes;
        for (const Preset& preset : *presets_) {
            if (used.contains(preset.name)) {
                check_preset(table, schedule, preset, attributes);
            }
        }
        for (const std::string& name : schedule.enforced) {
            if (!attributes.contains(name) && !schedule.targets.empty()) {
                table.report(
                    "enforce",
                    fmt::format(
                        "no preset of this schedule sets {}, so there is nothing to enforce; {}",
                        quote(name),
                        suggest(name, std::vector(attributes.begin(), attributes.end()))));
            }
        }
    }

    /// As in a command to a group, a member may lack an attribute that others have.
    void check_preset(TableReader& table, const ScheduleConfig& schedule, const Preset& preset,
                      std::set<std::string>& attributes) {
        std::set<std::string> taken;
        bool has_layout = false;
        for (const Target& target : schedule.targets) {
            const DisplaySettings& display = *displays_->at(target.display);
            for (const auto& [name, input] : inputs_for(preset, target, display)) {
                if (check_input(schedule, preset, target, {name, input})) {
                    taken.insert(name);
                    claim(table, schedule, target.display, name);
                }
            }
            has_layout = has_layout || target.is_named_by_wall ||
                         (target.place && falls_into_place(inputs_for(preset, {}, display), display,
                                                           *target.place));
        }
        for (const Preset::Entry& entry : preset.entries) {
            attributes.insert(entry.attribute);
            if (!taken.contains(entry.attribute) &&
                !(has_layout && is_part_of_layout(entry.attribute)) && !schedule.targets.empty()) {
                report_once(
                    entry,
                    fmt::format("no display of schedule {} offers {}; remove it from preset {}",
                                schedule.key, entry.attribute, preset.name));
            }
        }
    }

    /// A schedule passes over what a member of a group does not offer.
    static std::string way_to_leave_out(const Target& target, const std::string& attribute) {
        return target.is_in_group && attribute != well_known::source
                   ? fmt::format(
                         R"(. To leave it out there, add the line disable = ["{}"] to [displays.{}])",
                         attribute, target.display)
                   : "";
    }

    /// Whether the display has the attribute.
    bool check_input(const ScheduleConfig& schedule, const Preset& preset, const Target& target,
                     const NamedInput& input) {
        const DisplaySettings& display = *displays_->at(target.display);
        const auto id = display.find_offered(input.first);
        if (!id && target.is_in_group) {
            return false;
        }
        auto entry = std::ranges::find(preset.entries, input.first, &Preset::Entry::attribute);
        const bool is_from_layout = entry == preset.entries.end() || entry->input != input.second;
        if (is_from_layout) {
            entry = std::ranges::find(preset.entries, well_known::wall_enabled,
                                      &Preset::Entry::attribute);
        }
        const auto object = [&](const std::string& objection) {
            report_once(*entry, fmt::format("schedule {} gives preset {} to {}, but {}",
                                            schedule.key, preset.name, display.key, objection));
        };
        if (!id) {
            object(display.model->find(input.first)
                       ? input.first + " is not enabled there; enable it, or remove it here"
                       : explain_missing_attribute(*display.model, input.first));
        } else if (const auto value = scheduled_value(display, *id, input.second); !value) {
            object(is_from_layout ? fmt::format("that comes to {} = {} there, and {}; remove "
                                                "wall_enabled from the preset",
                                                input.first, input.second, value.error())
                                  : value.error() + way_to_leave_out(target, input.first));
        }
        return id.has_value();
    }

    void claim(TableReader& table, const ScheduleConfig& schedule, const std::string& display,
               const std::string& attribute) {
        const std::string& owner =
            owners_[display].try_emplace(attribute, schedule.key).first->second;
        if (owner != schedule.key &&
            reported_.insert(fmt::format("{} {} {}", owner, schedule.key, attribute)).second) {
            table.report(
                "displays",
                fmt::format("schedules {} and {} both set {} of {}; leave that to one of them",
                            owner, schedule.key, attribute, display));
        }
    }

    void report_once(const Preset::Entry& entry, const std::string& message) {
        if (reported_.insert(fmt::format("{}:{}", entry.origin.line, entry.attribute)).second) {
            problems_->add(entry.origin, message);
        }
    }

    const std::vector<Preset>* presets_;
    const DisplayIndex* displays_;
    const std::vector<GroupConfig>* groups_;
    std::map<std::string, WallPlace> places_;
    Problems* problems_;
    /// By display and attribute.
    std::map<std::string, std::map<std::string, std::string>> owners_;
    std::set<std::string> reported_;
};

}  // namespace

std::vector<Preset> load_presets(TableReader presets, const DisplayIndex& displays,
                                 Problems& problems) {
    std::set<const Model*> models;
    bool knows_all_models = true;
    for (const DisplaySettings* display : std::views::values(displays)) {
        knows_all_models = knows_all_models && display != nullptr;
        models.insert(display != nullptr ? display->model.get() : nullptr);
    }
    std::vector<Preset> loaded;
    for (const TomlNode& entry : presets.entries()) {
        // Home Assistant takes "none" for unknown.
        if (!is_topic_name(entry.key) || to_lower(entry.key) == "none") {
            presets.report(entry, fmt::format("{} cannot name a preset; use 1 to 64 of A-Z, a-z, "
                                              "0-9, _ and -, other than none",
                                              quote(entry.key)));
        }
        loaded.push_back(load_preset(presets.table(entry), entry.key));
        if (knows_all_models) {
            check_against_any(loaded.back(), models, problems);
        }
    }
    return loaded;
}

std::vector<ScheduleConfig> load_schedules(TableReader schedules,
                                           const std::vector<Preset>& presets,
                                           const DisplayIndex& displays,
                                           const std::vector<GroupConfig>& groups,
                                           Problems& problems) {
    ScheduleLoader loader{presets, displays, groups, problems};
    std::vector<ScheduleConfig> loaded;
    for (const TomlNode& entry : schedules.entries()) {
        check_key(schedules, entry, "schedule");
        if (displays.contains(entry.key) ||
            std::ranges::find(groups, entry.key, &GroupConfig::key) != groups.end()) {
            schedules.report(
                entry,
                fmt::format(
                    "{} is already the name of a display or a group; give the schedule another",
                    quote(entry.key)));
        }
        loaded.push_back(loader.load(schedules.table(entry), entry.key));
    }
    return loaded;
}

}  // namespace d2m
