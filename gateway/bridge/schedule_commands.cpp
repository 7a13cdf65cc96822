#include "gateway/bridge/schedule_commands.hpp"

#include "adapters/model/input.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

constexpr std::string_view hold_example =
    R"(send {"preset":"open","until":"22:00"}, {"preset":"open","for":"90min"} or OFF)";
constexpr auto longest_hold = std::chrono::days{366};

/// Nothing if there is no such member, or it is null.
std::optional<std::string> input_of(const RawCommand& raw, std::string_view name) {
    const auto found = std::ranges::find(raw.members, name, &RawCommand::Member::name);
    return found != raw.members.end() ? found->input : std::nullopt;
}

std::expected<WallTime, std::string> parse_until(const std::string& text, const TimeZone& zone,
                                                 WallTime now) {
    if (const auto time_of_day = parse_time_of_day(text)) {
        auto day = std::chrono::floor<std::chrono::days>(zone.to_local(now));
        while (zone.to_wall(day + *time_of_day) <= now) {
            day += std::chrono::days{1};
        }
        return zone.to_wall(day + *time_of_day);
    }
    const auto time = zone.parse(text);
    if (!time) {
        return std::unexpected(fmt::format(
            R"(until cannot be {}; give a time of day such as "22:00", or a whole time such as "{}")",
            quote(text), zone.format(now + 1h)));
    }
    if (*time <= now || *time > now + longest_hold) {
        return std::unexpected(fmt::format(
            "until must be in the future, and at most a year ahead; the gateway's time is {}",
            zone.format(now)));
    }
    return *time;
}

std::expected<HoldRequest, std::string> parse_hold(const RawCommand& raw, const Config& config,
                                                   WallTime now) {
    for (const RawCommand::Member& member : raw.members) {
        if (member.name != "preset" && member.name != "until" && member.name != "for") {
            return std::unexpected(
                fmt::format("a hold has no {}; {}", quote(member.name), hold_example));
        }
    }
    const auto name = input_of(raw, "preset");
    const auto until = input_of(raw, "until");
    const auto length = input_of(raw, "for");
    if (!name || until.has_value() == length.has_value()) {
        return std::unexpected(
            fmt::format("a hold needs a preset, and either until or for; {}", hold_example));
    }
    const auto preset = find_preset(config.presets, *name);
    if (!preset) {
        return std::unexpected(preset.error());
    }
    HoldRequest request{.preset = (*preset)->name, .by = std::string{raw.id.by()}};
    if (until) {
        const auto time = parse_until(*until, config.zone, now);
        if (!time) {
            return std::unexpected(time.error());
        }
        request.until = *time;
        return request;
    }
    request.length = parse_duration(*length);
    if (!request.length || *request.length < 1s) {
        return std::unexpected(fmt::format(
            R"(for cannot be {}; give from a second to a year with one unit, such as "90min", "2h" or "3d")",
            quote(*length)));
    }
    return request;
}

/// OFF comes alone, or as `{"preset":null}`, which leaves room for `by`. `{"preset":"OFF"}` is the
/// same, unless a preset has that name.
bool ends_hold(const RawCommand& raw, const Config& config) {
    const RawCommand::Member& first = raw.members.front();
    const bool says_off = first.input && parse_switch(*first.input) == false;
    if (raw.members.size() == 1 && first.name == "preset") {
        return first.is_null || (says_off && !find_preset(config.presets, *first.input));
    }
    return raw.members.size() == 1 && first.name == "hold" && says_off;
}

std::expected<ScheduleCommand, Verdict> take_hold(const RawCommand& raw, bool is_plain,
                                                  const Config& config, WallTime now) {
    if (ends_hold(raw, config)) {
        return ScheduleCommand{EndOfHold{}, {"hold", value_off, Status::ok, "", raw.id}};
    }
    auto request =
        is_plain ? std::unexpected(fmt::format("{} is not a hold; {}",
                                               quote(*raw.members.front().input), hold_example))
                 : parse_hold(raw, config, now);
    if (!request) {
        return std::unexpected(
            Verdict{"hold", input_of(raw, "preset"), Status::invalid, request.error(), raw.id});
    }
    Verdict verdict{"hold", request->preset, Status::ok, "", raw.id};
    return ScheduleCommand{std::move(*request), std::move(verdict)};
}

}  // namespace

std::expected<ScheduleCommand, Verdict> parse_schedule_command(std::string_view leaf,
                                                               std::string_view payload,
                                                               const Schedules::Schedule& schedule,
                                                               const Config& config, WallTime now) {
    const bool is_plain = !leaf.empty() && !trim(payload).starts_with('{');
    auto raw = is_plain ? parse_plain_command(leaf, payload) : parse_json_command(payload);
    if (raw) {
        raw = without_sender(std::move(*raw));
    }
    if (!raw) {
        return std::unexpected(raw.error());
    }
    if (leaf == "hold" || (leaf.empty() && input_of(*raw, "hold") && ends_hold(*raw, config))) {
        return take_hold(*raw, is_plain, config, now);
    }
    const bool is_pause = raw->members.size() == 1 && (leaf.empty() || leaf == "paused");
    const std::string input = is_pause ? input_of(*raw, "paused").value_or("") : "";
    const auto pauses =
        to_upper(unquoted(input)) == value_toggle ? !schedule.is_paused : parse_switch(input);
    if (!pauses) {
        return std::unexpected(Verdict{
            .error = "a schedule takes only paused, which is ON or OFF, and a hold on hold/set",
            .id = raw->id});
    }
    return ScheduleCommand{Pause{*pauses},
                           {"paused", *pauses ? value_on : value_off, Status::ok, "", raw->id}};
}

}  // namespace d2m
