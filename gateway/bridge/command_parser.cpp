#include "gateway/bridge/command_parser.hpp"

#include <algorithm>
#include <cmath>

#include <nlohmann/json.hpp>

#include "adapters/model/input.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

constexpr std::size_t largest_payload = std::size_t{16} * 1024;
constexpr std::size_t longest_id = 1024;
constexpr std::size_t most_members = 256;
constexpr std::size_t longest_sender = 64;
constexpr std::string_view example = R"(send a JSON object such as {"power":"ON","volume":30})";

std::optional<Verdict> check_size(std::string_view payload) {
    if (payload.size() <= largest_payload) {
        return std::nullopt;
    }
    return Verdict{.error = "the payload is longer than 16 KiB, which is the limit"};
}

RawCommand::Member member_of(const std::string& name, const Json& value) {
    if (value.is_string()) {
        return {name, value.get<std::string>(), value.get<std::string>()};
    }
    if (value.is_number()) {
        return {name, value.dump(), value.get<double>()};
    }
    if (value.is_boolean()) {
        return {name, value.dump(), value.dump()};
    }
    return {.name = name, .is_null = value.is_null()};
}

std::expected<AttributeId, std::string> offered_or_why_not(const DisplaySettings& display,
                                                           std::string_view name) {
    const Model& model = *display.model;
    if (const auto id = display.find_offered(name)) {
        return *id;
    }
    if (const auto id = model.find(name)) {
        return std::unexpected(
            model.attributes[*id].meaning.needs_enable
                ? fmt::format(
                      R"({0} is off by default; add enable = ["{0}"] to this display's configuration)",
                      name)
                : fmt::format("{} is disabled in this display's configuration", name));
    }
    return std::unexpected(explain_missing_attribute(model, name));
}

std::expected<Assignment, Verdict> check_member(const RawCommand::Member& member,
                                                const DisplaySettings& display) {
    const auto reject = [&](Status status, std::string error) {
        return std::unexpected(Verdict{member.name, member.echo, status, std::move(error)});
    };
    const auto id = offered_or_why_not(display, member.name);
    if (!id) {
        return reject(Status::unsupported, id.error());
    }
    const Attribute& attribute = display.model->attributes[*id];
    if (!member.input && attribute.write) {
        return reject(Status::invalid,
                      fmt::format("{} cannot be null, a list or an object; it takes {}",
                                  member.name, describe_values(attribute)));
    }
    auto value = parse_command_value(attribute, member.input.value_or(""));
    if (!value) {
        return reject(Status::invalid, value.error());
    }
    return Assignment{*id, std::move(*value)};
}

}  // namespace

std::expected<RawCommand, Verdict> parse_plain_command(std::string_view attribute,
                                                       std::string_view payload) {
    if (auto verdict = check_size(payload)) {
        verdict->attribute = attribute;
        return std::unexpected(std::move(*verdict));
    }
    return RawCommand{{{std::string{attribute}, std::string{payload}, plain_value(payload)}}};
}

std::expected<RawCommand, Verdict> parse_json_command(std::string_view payload) {
    if (auto verdict = check_size(payload)) {
        return std::unexpected(std::move(*verdict));
    }
    // What is inside a member is never used, and copying it could overflow the stack.
    const auto is_kept = [](int depth, Json::parse_event_t /*event*/, Json& /*value*/) {
        return depth < 2;
    };
    // The parser would take a NUL for the end, and ignore whatever follows it.
    const Json json = payload.contains('\0') ? Json() : Json::parse(payload, is_kept, false);
    if (!json.is_object()) {
        return std::unexpected(Verdict{
            .error = fmt::format("{} is not a JSON object; {}, or a plain value to <attribute>/set",
                                 quote(payload), example)});
    }
    RawCommand raw{.is_json = true};
    bool id_is_nested = false;
    for (const auto& [name, value] : json.items()) {
        if (name != "id") {
            raw.members.push_back(member_of(name, value));
        } else if (value.is_structured()) {
            id_is_nested = true;
        } else if (value.is_string() && value.get_ref<const std::string&>().size() > longest_id) {
            return std::unexpected(
                Verdict{.error = "the id is longer than 1 KiB, which is the limit"});
        } else {
            raw.id = CommandId{serialise(value)};
        }
    }
    if (const auto by = json.find("by"); by != json.end() && by->is_string()) {
        raw.id = CommandId{std::string{raw.id.text()}, by->get<std::string>()};
    }
    if (raw.members.size() > most_members) {
        return std::unexpected(
            Verdict{.error = fmt::format("the command has {} members, and the limit is {}",
                                         raw.members.size(), most_members),
                    .id = raw.id});
    }
    if (id_is_nested) {
        raw.members.push_back({"id"});
    }
    if (raw.members.empty()) {
        return std::unexpected(Verdict{
            .error = fmt::format("the command names no attribute; {}", example), .id = raw.id});
    }
    return raw;
}

std::expected<RawCommand, Verdict> without_sender(RawCommand raw) {
    const auto by = std::ranges::find(raw.members, "by", &RawCommand::Member::name);
    if (!raw.is_json || by == raw.members.end()) {
        return raw;
    }

    if (!by->is_null &&
        (by->input != raw.id.by() || count_characters(*by->input) > longest_sender)) {
        return std::unexpected(
            Verdict{.attribute = "by",
                    .error = R"(by must be a name of up to 64 characters, such as "reception")",
                    .id = raw.id});
    }
    raw.members.erase(by);
    if (raw.members.empty()) {
        return std::unexpected(Verdict{
            .error = fmt::format("the command names no attribute; {}", example), .id = raw.id});
    }
    return raw;
}

std::expected<const Preset*, std::string> find_preset(std::span<const Preset> presets,
                                                      std::string_view name) {
    auto preset = std::ranges::find(presets, name, &Preset::name);
    if (preset == presets.end()) {
        preset = std::ranges::find(presets, to_lower(name),
                                   [](const Preset& each) { return to_lower(each.name); });
    }
    if (preset != presets.end()) {
        return &*preset;
    }
    const auto names = names_of(presets, &Preset::name);
    return std::unexpected(
        fmt::format("there is no preset {}; {}", quote(name),
                    names.empty() ? "add one to the configuration" : suggest(name, names)));
}

std::expected<RawCommand, Verdict> with_preset(RawCommand raw, const DisplaySettings& display,
                                               std::span<const Preset> presets) {
    const auto named = std::ranges::find(raw.members, preset_leaf, &RawCommand::Member::name);
    if (named == raw.members.end() || display.model->find(preset_leaf)) {
        return raw;
    }
    const auto preset = find_preset(presets, unquoted(named->input.value_or("")));
    if (!preset) {
        return std::unexpected(
            Verdict{named->name, named->echo, Status::invalid, preset.error(), raw.id});
    }
    raw.members.erase(named);
    for (const Preset::Entry& entry : (*preset)->entries) {
        if (std::ranges::find(raw.members, entry.attribute, &RawCommand::Member::name) ==
            raw.members.end()) {
            raw.members.push_back({entry.attribute, entry.input, plain_value(entry.input), true});
        }
    }
    return raw;
}

bool falls_into_place(const RawCommand& raw, const DisplaySettings& display,
                      const WallPlace& place) {
    std::vector<NamedInput> inputs;
    inputs.reserve(raw.members.size());
    for (const RawCommand::Member& member : raw.members) {
        inputs.emplace_back(member.name, member.input.value_or(""));
    }
    return falls_into_place(inputs, display, place);
}

RawCommand with_layout(RawCommand raw, const DisplaySettings& display, const WallPlace& place) {
    const auto given =
        std::ranges::find(raw.members, well_known::wall_enabled, &RawCommand::Member::name);
    const auto inputs = given != raw.members.end()
                            ? layout_inputs(given->input.value_or(""), display, place)
                            : std::nullopt;
    if (inputs) {
        std::erase_if(raw.members, [](const RawCommand::Member& member) {
            return is_part_of_layout(member.name);
        });
        for (const auto& [name, input] : *inputs) {
            raw.members.push_back({name, input, plain_value(input)});
        }
    }
    return raw;
}

CheckedCommand check_command(const RawCommand& raw, const DisplaySettings& display, bool in_group) {
    std::vector<std::expected<Assignment, Verdict>> checked;
    std::optional<std::string> culprit;
    for (const RawCommand::Member& member : raw.members) {
        checked.push_back(member.name == "id" && !member.input
                              ? std::unexpected(Verdict{.attribute = member.name,
                                                        .error = "id must be a string or a number"})
                              : check_member(member, display));
        const bool is_bad =
            !checked.back() && !((in_group || member.is_from_preset) &&
                                 checked.back().error().status == Status::unsupported);
        if (is_bad && !culprit) {
            culprit = member.name;
        }
    }
    CheckedCommand result{.command = {.id = raw.id}};
    for (auto& member : checked) {
        if (!member) {
            result.rejections.push_back(std::move(member.error()));
        } else if (culprit) {
            result.rejections.push_back(
                {display.model->attributes[member->attribute].name(), member->value,
                 Status::invalid,
                 fmt::format("nothing was sent, because {} in the same command was rejected",
                             quote(*culprit))});
        } else {
            result.command.assignments.push_back(std::move(*member));
        }
    }
    for (Verdict& verdict : result.rejections) {
        verdict.id = raw.id;
    }
    return result;
}

std::expected<Refresh, Verdict> check_refresh(std::string_view payload,
                                              const DisplaySettings& display) {
    if (auto verdict = check_size(payload)) {
        return std::unexpected(std::move(*verdict));
    }
    const std::string name = to_lower(unquoted(payload));
    if (name.empty()) {
        return Refresh{};
    }
    const auto id = offered_or_why_not(display, name);
    if (!id) {
        return std::unexpected(
            Verdict{.attribute = name, .status = Status::unsupported, .error = id.error()});
    }
    if (!display.model->attributes[*id].read) {
        return std::unexpected(Verdict{
            .attribute = name, .error = fmt::format("{} can only be written, not read", name)});
    }
    return Refresh{*id};
}

std::expected<Seq, Verdict> parse_replay_request(std::string_view payload) {
    constexpr double largest_exact = 9e15;
    const auto raw = parse_json_command(payload);
    const std::vector<RawCommand::Member> members = raw.value_or(RawCommand{}).members;
    std::optional<double> number;
    for (const RawCommand::Member& member : members) {
        if (member.name == "events_after") {
            number = parse_number(member.input.value_or(""));
        }
    }
    if (!number || *number < 0 || *number > largest_exact || std::trunc(*number) != *number) {
        return std::unexpected(Verdict{
            .error =
                R"(bridge/get takes the seq of the last event that you have, as in {"events_after":4700}, or 0 for all)",
            .id = raw ? raw->id : raw.error().id});
    }
    return static_cast<Seq>(*number);
}

}  // namespace d2m
