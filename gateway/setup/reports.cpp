#include "gateway/setup/reports.hpp"

#include "adapters/protocol.hpp"
#include "gateway/bridge/payloads.hpp"
#include "gateway/commissioning/backup.hpp"
#include "gateway/commissioning/recording.hpp"
#include "gateway/tasks/findings.hpp"
#include "support/text.hpp"

namespace d2m {

std::string place_of(const Model& model, const Attribute& attribute) {
    const std::string read =
        attribute.read ? describe_location(model.reads[*attribute.read].location) : "";
    const std::string write =
        attribute.write ? describe_location(model.writes[*attribute.write].location) : "";
    if (read.empty() || write.empty() || read == write) {
        return read.empty() ? write : read;
    }
    return fmt::format("{} / {}", read, write);
}

std::vector<std::pair<std::string, Duration>> timing_of(const Model& model) {
    const Timing& timing = model.timing;
    return {{"gap", timing.gap},
            {"poll_gap", timing.poll_gap},
            {"reply_timeout", timing.reply_timeout},
            {"poll_interval", timing.poll_interval},
            {"settings_interval", timing.settings_interval},
            {"warm_up", timing.warm_up},
            {"settle_time", timing.settle_time}};
}

Json describe_model(const std::shared_ptr<const Model>& model) {
    const LoginScheme* login = possible_login(*model);
    Json json{{"name", model->name},
              {"manufacturer", model->manufacturer},
              {"product", model->product},
              {"protocol", model->protocol->name},
              {"baud", model->line.baud},
              {"parity", parity_names()[std::to_underlying(model->line.parity)]},
              {"stop_bits", model->line.stop_bits},
              {"tcp_port", model->tcp_port ? Json(*model->tcp_port) : Json()},
              {"lan_only", model->is_lan_only},
              {"video_cable", model->protocol->wire.has_value()},
              {"login", login != nullptr ? Json(login->name) : Json()},
              {"lowest_address", model->addresses.lowest},
              {"highest_address", model->addresses.highest},
              {"cable", model->cable},
              {"evidence", model->evidence}};
    for (const auto& [name, duration] : timing_of(*model)) {
        json["timing"][name] = format_duration(duration);
    }
    DisplaySettings everything = default_settings("", model, model->addresses.lowest);
    everything.offered.assign(everything.offered.size(), true);
    json["attributes"] = describe_attributes(everything);
    for (const Attribute& attribute : model->attributes) {
        Json& entry = json["attributes"][attribute.name()];
        entry["location"] = place_of(*model, attribute);
        entry["telemetry"] = attribute.read && attribute.meaning.cadence == Cadence::telemetry;
        entry["needs_enable"] = attribute.meaning.needs_enable;
    }
    return json;
}

Json describe_models(const std::vector<std::shared_ptr<const Model>>& models) {
    Json list = Json::array();
    std::ranges::transform(models, std::back_inserter(list), describe_model);
    return list;
}

Json describe_ports(const std::vector<PortInfo>& ports) {
    Json list = Json::array();
    for (const PortInfo& port : ports) {
        list.push_back({{"port", port.path},
                        {"usb_id", json_or_null(port.usb_id)},
                        {"serial", json_or_null(port.usb_serial)},
                        {"description", json_or_null(port.description)},
                        {"stable_name", json_or_null(port.stable_path)}});
    }
    return list;
}

Json describe_weeks(const Config& config, const Json& patched, WallTime from) {
    constexpr std::size_t most_weeks = 10;
    const WallTime day =
        config.zone.to_wall(std::chrono::floor<std::chrono::days>(config.zone.to_local(from)));
    Json weeks = Json::object();
    for (const ScheduleConfig& schedule : config.schedules) {
        if (patched.contains(schedule.key) && weeks.size() < most_weeks) {
            weeks[schedule.key] = describe_week(schedule.calendar, config.zone, day, std::nullopt);
        }
    }
    return weeks;
}

Json describe_found(const std::vector<NewDisplay>& found, const Config& config) {
    std::set<std::string> taken{config.all.displays.begin(), config.all.displays.end()};
    std::ranges::move(names_of(config.groups, &GroupConfig::key),
                      std::inserter(taken, taken.end()));
    std::ranges::move(names_of(config.schedules, &ScheduleConfig::key),
                      std::inserter(taken, taken.end()));
    Json list = Json::array();
    for (const NewDisplay& display : found) {
        const Sighting& sighting = display.sighting;
        const auto known = key_of_known(config, sighting);
        list.push_back(
            {{"key", known ? *known : take_free_key(display.key, taken)},
             {"settings", settings_for(display)},
             {"serial_number", json_or_null(sighting.serial_number)},
             {"known", known.has_value()},
             {"product", trim(fmt::format("{} {}", sighting.model->manufacturer,
                                          sighting.model_name.empty() ? sighting.model->product
                                                                      : sighting.model_name))}});
    }
    return list;
}

SetupAnswer describe_verification(const Verification& verification, const DisplaySettings& display,
                                  const LineFormat& line) {
    if (verification.has_lost_display()) {
        return setup_error("the display has stopped answering; check its cable, and try again");
    }
    const Model& model = *display.model;
    if (!model.lead_attribute()) {
        return setup_error("its model has nothing that can be read; try it with a command instead");
    }
    const std::vector<Finding> findings = findings_of(model, verification);
    Json report = Json::array();
    for (const Finding& finding : findings) {
        report.push_back({{"attribute", model.attributes[finding.attribute].name()},
                          {"value", json_value(finding.value)},
                          {"verdict", to_text(finding.verdict)},
                          {"reply_ms", finding.delay ? Json(*finding.delay / 1ms) : Json()},
                          {"note", json_or_null(finding.note)},
                          {"remedy", json_or_null(finding.remedy)}});
    }
    return Json{{"model", model.name},
                {"failures", std::ranges::count_if(findings, &Finding::is_failure)},
                {"standby", verification.is_in_standby()},
                {"report", std::move(report)},
                {"recording",
                 write_recording(display.model, display.address, line, verification.trials())}};
}

SetupAnswer describe_backup(const Display& display, bool with_position) {
    if (!display.responding()) {
        return setup_error("the display has stopped answering; check its cable, and try again");
    }
    const DisplaySettings& settings = display.settings();
    const Backup made = write_backup(*settings.model, display.readings(), "backup", with_position);
    if (!made.error.empty()) {
        return setup_error(made.error);
    }
    Json preset = json_member(
        json_member(toml_as_json(made.text, "backup").value_or(Json()), "presets"), "backup");
    for (const Attribute& attribute : settings.model->attributes) {
        if (preset.is_object() && !settings.find_offered(attribute.name())) {
            preset.erase(attribute.name());
        }
    }
    return Json{{"preset", std::move(preset)}, {"unread", made.unread}, {"text", made.text}};
}

}  // namespace d2m
