#include "gateway/dashboard/commands/planning.hpp"

#include <fmt/format.h>

#include "gateway/dashboard/fleet/freshness.hpp"
#include "support/text.hpp"

namespace d2m::dashboard {
namespace {

constexpr std::size_t most_items = 250'000;
constexpr auto wall_settings = std::to_array<std::string_view>(
    {"wall_enabled", "wall_columns", "wall_rows", "wall_position", "wall_x", "wall_y"});

using SharedValue = std::shared_ptr<const Document>;

SharedValue part_of(const auto& owner, const Document& part) {
    return {owner, &part};
}

/// Puts the names of whole groups in the place of their members. Groups with a layout come first,
/// since only their name gives each member its place.
std::vector<std::string> with_groups(const GatewayInfo& info, std::set<std::string> left) {
    std::vector<std::string> names;
    const auto is_left = [&](const std::string& key) { return left.contains(key); };
    for (const bool has_layout : {true, false}) {
        for (const auto& [group, keys] : info.groups) {
            if (info.layouts.contains(group) == has_layout && keys.size() > 1 &&
                std::ranges::all_of(keys, is_left)) {
                names.push_back(group);
                std::ranges::for_each(keys, [&](const std::string& key) { left.erase(key); });
            }
        }
    }
    names.insert(names.end(), left.begin(), left.end());
    return names;
}

std::vector<Target> with_groups(const Fleet& fleet, const std::vector<Target>& targets) {
    std::map<std::string, std::set<std::string>> selected;
    for (const auto& [gateway, name] : targets) {
        selected[gateway].insert(name);
    }
    const GatewayInfo none;
    std::vector<Target> result;
    for (const auto& [id, names] : selected) {
        const SeenGateway* gateway = fleet.gateways.find(id);
        for (const std::string& name :
             with_groups(gateway != nullptr ? *gateway->info : none, names)) {
            result.push_back({id, name});
        }
    }
    return result;
}

std::optional<Denied> obstacle_to(const Fleet& fleet, const Target& target) {
    if (!fleet.broker.is_connected) {
        return Denied{503, "The dashboard has no connection to the broker."};
    }
    const SeenGateway* gateway = fleet.gateways.find(target.gateway);
    if (gateway == nullptr || !gateway->has_name(target.name)) {
        return Denied{404,
                      fmt::format("There is no display, group or schedule {}.",
                                  quote(text_of(Document::array({target.gateway, target.name}))))};
    }
    if (!freshness_of_gateway(fleet, *gateway).is_live()) {
        return Denied{503, fmt::format("The gateway {} is offline.", target.gateway)};
    }
    return std::nullopt;
}

/// Adds the order and the items for one target after another.
class Planner {
public:
    Planner(const Fleet& fleet, const CommandRequest& request, Command& command)
        : fleet_(&fleet), request_(&request), command_(&command) {}

    void begin_step(const Document& values) {
        asked_ = std::make_shared<Document>(values);
        payloads_.clear();
    }

    void add(const Target& target, const std::optional<Denied>& obstacle) {
        static const SeenGateway none;
        const SeenGateway* found = fleet_->gateways.find(target.gateway);
        gateway_ = found != nullptr ? found : &none;
        const std::size_t first_item = command_->items.size();
        const bool is_schedule = gateway_->info->schedules.contains(target.name);
        const bool is_hold = is_schedule && member_of(*asked_, "hold").is_object();
        bool has_own_by = false;
        if (is_schedule) {
            add_items(target, nullptr, false);
        } else {
            for (const std::string& key : gateway_->members_of(target.name)) {
                const SeenDisplay* display = gateway_->find_display(key);
                add_items({target.gateway, key}, display, key != target.name);
                has_own_by = has_own_by || (display != nullptr && display->info->abilities->has_by);
            }
        }
        const char* leaf = is_hold ? "hold/set" : "set";
        command_->orders.push_back(
            {.target = target,
             .leaf = asked_->is_null() ? "get" : leaf,
             .values = payload_for(is_hold, has_own_by),
             .gateway_outages = gateway_->outages,
             .stage = obstacle ? Order::Stage::lost : Order::Stage::waiting});
        if (obstacle) {
            for (Item& item : std::span{command_->items}.subspan(first_item)) {
                item.state = Item::State::failed;
                item.error = "It was not sent. " + obstacle->reason;
            }
        }
    }

private:
    /// Gateways of the first two releases would reject a command with `by`. A model may have an
    /// attribute of that name, and only then does the one from the browser count.
    SharedValue payload_for(bool is_hold, bool has_own_by) {
        const bool takes_by = gateway_->health->states_interval && !has_own_by;
        SharedValue& payload = payloads_[{is_hold, takes_by, has_own_by}];
        if (!payload) {
            Document values = is_hold ? member_of(*asked_, "hold") : *asked_;
            if (values.is_object()) {
                values["id"] = request_->id;
            }
            if (values.is_object() && takes_by) {
                values["by"] = request_->by;
            } else if (values.is_object() && !has_own_by) {
                values.erase("by");
            }
            payload = std::make_shared<Document>(std::move(values));
        }
        return payload;
    }

    /// As the gateway does, this puts a preset's values in the place of its name.
    [[nodiscard]] std::map<std::string, SharedValue> settings_for(
        const Abilities* abilities) const {
        std::map<std::string, SharedValue> settings;
        for (const auto& [name, value] : asked_->items()) {
            if (name != "id" && (name != "by" || (abilities != nullptr && abilities->has_by))) {
                settings[name] = part_of(asked_, value);
            }
        }
        const auto preset = gateway_->info->presets.find(text_in(*asked_, "preset"));
        if (preset == gateway_->info->presets.end() || abilities == nullptr ||
            abilities->writable.contains("preset")) {
            return settings;
        }
        for (const auto& [name, value] : preset->second.items()) {
            // A setting that the display lacks is no failure, as long as it takes another.
            if (abilities->writable.contains(name) ||
                (name == "wall_enabled" && abilities->writable.contains("wall_rows"))) {
                settings.try_emplace(name, part_of(gateway_->info, value));
            }
        }
        if (settings.size() > 1) {
            settings.erase("preset");
        }
        return settings;
    }

    [[nodiscard]] bool is_in_wall(const std::string& key) const {
        return std::ranges::any_of(gateway_->info->layouts, [&](const auto& layout) {
            return std::ranges::any_of(layout.second, [&](const auto& row) {
                return std::ranges::find(row, key) != row.end();
            });
        });
    }

    /// By way of a group, `wall_enabled` stands for whichever wall settings a member has.
    static void put_layout_into(std::map<std::string, SharedValue>& settings,
                                const Abilities& abilities) {
        const bool needs_only_switch = loose_switch(*settings.at("wall_enabled")) == false &&
                                       abilities.writable.contains("wall_enabled");
        for (const std::string_view name : wall_settings) {
            settings.erase(std::string{name});
            if (abilities.writable.contains(name) &&
                (name == "wall_enabled" || !needs_only_switch)) {
                settings[std::string{name}] = nullptr;
            }
        }
    }

    void add_items(const Target& target, const SeenDisplay* display, bool is_by_group) {
        static const SharedValue unknown = std::make_shared<Document>();
        const Abilities* abilities = display != nullptr ? display->info->abilities.get() : nullptr;
        auto settings = settings_for(abilities);
        if (asked_->is_null()) {
            settings[""] = asked_;
        }
        if (is_by_group && abilities != nullptr && settings.contains("wall_enabled") &&
            is_in_wall(target.name)) {
            put_layout_into(settings, *abilities);
        }
        for (const auto& [attribute, value] : settings) {
            Item& item = command_->items.emplace_back(
                Item{.target = target,
                     .attribute = attribute,
                     .name = display != nullptr ? shortened(display->info->name, 200) : target.name,
                     .value = value ? value : unknown,
                     .order = command_->orders.size(),
                     .is_by_layout = !value});
            if (attribute == "preset" && abilities != nullptr &&
                !abilities->writable.contains("preset") &&
                gateway_->info->presets.contains(text_in(*asked_, "preset"))) {
                item.state = Item::State::failed;
                item.error = "The preset has no setting that this display takes.";
            }
        }
    }

    const Fleet* fleet_;
    const CommandRequest* request_;
    Command* command_;
    const SeenGateway* gateway_ = nullptr;
    SharedValue asked_;
    std::map<std::array<bool, 3>, SharedValue> payloads_;
};

}  // namespace

std::expected<Command, Denied> plan_command(const Fleet& fleet, const CommandRequest& request) {
    Command command{.id = request.id,
                    .by = request.by,
                    .scope = request.scope,
                    .title = request.title,
                    .is_from_page = request.is_from_page};
    Planner planner{fleet, request, command};
    for (const auto& [targets, values] : request.steps) {
        planner.begin_step(values);
        for (const Target& target :
             request.may_use_groups ? with_groups(fleet, targets) : targets) {
            const auto obstacle = obstacle_to(fleet, target);
            if (obstacle && !request.is_from_page) {
                return std::unexpected(*obstacle);
            }
            planner.add(target, obstacle);
            if (command.items.size() > most_items) {
                return std::unexpected(
                    Denied{413, "The command is too large. Send it to fewer displays at a time."});
            }
        }
    }
    std::ranges::stable_sort(command.items, {}, &Item::target);
    command.size = (8 * request.size) + (sizeof(Order) * command.orders.size()) +
                   (sizeof(Item) * command.items.size());
    return command;
}

}  // namespace d2m::dashboard
