#include <fmt/core.h>

#include "adapters/protocol.hpp"
#include "gateway/bus/polling/poll_load.hpp"
#include "gateway/calendar/calendar.hpp"
#include "gateway/cli/arguments.hpp"
#include "gateway/cli/terminal.hpp"
#include "gateway/loop/name_lookup.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

std::string describe_login(const MqttConfig& mqtt) {
    if (!mqtt.username) {
        return "anonymous";
    }
    return fmt::format("user {}, {}", quote(*mqtt.username),
                       mqtt.password ? "with a password" : "no password");
}

void print_gateway(const Config& config) {
    const MqttConfig& mqtt = config.mqtt;
    std::vector<Row> rows{
        {"Gateway",
         fmt::format("{}, with topics under {}/", config.gateway_id, config.base_topic())},
        {"Broker", fmt::format("{}, MQTT {}, keepalive {}", printable(mqtt.url()),
                               mqtt.version_5 ? "5" : "3.1.1", format_duration(mqtt.keepalive))},
        {"Login", fmt::format("{}, client id {}", describe_login(mqtt), mqtt.client_id)}};
    if (mqtt.uses_tls) {
        rows.push_back(
            {"TLS",
             printable(fmt::format(
                 "trusts {}{}", mqtt.tls.ca_file.empty() ? "the system's store" : mqtt.tls.ca_file,
                 mqtt.tls.cert_file.empty() ? "" : ", shows " + mqtt.tls.cert_file))});
    }
    if (mqtt.proxy) {
        rows.push_back({"Proxy", host_and_port(mqtt.proxy->host, *mqtt.proxy->port)});
    }
    const HomeAssistantConfig& home = config.home_assistant;
    rows.push_back({"Discovery", home.enabled ? fmt::format("for Home Assistant, under {}/",
                                                            home.discovery_prefix)
                                              : "off"});
    rows.push_back({"State", config.state_dir.empty()
                                 ? "not stored, unless the service sets STATE_DIRECTORY"
                                 : "stored in " + printable(config.state_dir.string())});
    rows.push_back({"Time zone", config.describe_zone(time_now())});
    for (const GroupConfig& group : config.groups) {
        const std::string wall =
            group.layout.empty() ? ""
                                 : fmt::format(", as a wall {} wide and {} high",
                                               group.layout.front().size(), group.layout.size());
        rows.push_back(
            {"Group", fmt::format("{}: {}{}{}", group.key, join(group.displays), wall,
                                  group.broadcast ? ", by broadcast where it can" : "")});
    }
    for (const ScheduleConfig& schedule : config.schedules) {
        const ScheduledPreset preset = preset_at(schedule.calendar, config.zone, time_now());
        rows.push_back({"Schedule", fmt::format("{}: {} display(s), now with {}", schedule.key,
                                                schedule.targets.size(),
                                                preset ? "preset " + *preset : "no preset")});
        for (const Period& period : schedule.calendar.periods) {
            rows.push_back({"", fmt::format("  {}: {}", period.preset, describe(period))});
        }
    }
    print_table(rows);
}

void print_port(const BusSettings& bus) {
    const Gaps gaps = bus.gaps();
    const std::string line = bus.displays.front().model->protocol->wire
                                 ? "a video cable"
                                 : fmt::format("{} baud, {}", bus.line.baud, bus.line.framing());
    print_line(fmt::format("\nPort {}: {}, {}", printable(bus.port), line,
                           gaps.poll_to_poll == 0s
                               ? "no gaps"
                               : fmt::format("gap {}, between polls {}", format_duration(gaps.any),
                                             format_duration(gaps.poll_to_poll))));
    std::vector<Row> rows{{"DISPLAY", "MODEL", "ADDRESS", "POLL", "SETTINGS", "TIMEOUT", "NAME"}};
    for (const DisplaySettings& display : bus.displays) {
        rows.push_back(
            {display.key, display.model->name, std::to_string(display.address),
             format_duration(display.timing.poll_interval),
             format_duration(display.timing.settings_interval),
             format_duration(bus.reply_timeout(display)),
             printable(display.area.empty() ? display.name
                                            : fmt::format("{} ({})", display.name, display.area))});
    }
    print_table(rows, "  ");
    if (const DisplaySettings& first = bus.displays.front(); first.model->login != nullptr) {
        const char* const login = first.access.password ? "with a password" : "with no password";
        print_line(first.access.is_lan
                       ? fmt::format("  Login: on the display's own LAN port, {}", login)
                       : "  Login: none, as this is a serial line; lan = true changes that");
    } else if (bus.possible_login().second.password) {
        print_line("  Login: with a PIN, if the display asks for its secured protocol");
    }
    print_line(
        fmt::format("  Poll load: {:.1f} % of the port's time", 100 * poll_load(bus).total()));
    if (const auto warning = describe_overload(bus)) {
        print_line("  Warning: " + *warning);
    }
}

/// `run` starts with such a port, for the sake of the other displays.
bool ports_can_work(const Config& config) {
    bool can_work = true;
    for (const PortConfig& port : config.ports) {
        const auto* serial = std::get_if<SerialAddress>(&port.address);
        if (const auto url = serial != nullptr ? url_probably_meant(serial->path) : std::nullopt) {
            print_problem(fmt::format(
                R"({}: the port {} is read as a file, and there is none; for a display on the network, write port = "{}")",
                port.bus.displays.front().key, quote(serial->path.filename().string()), *url));
            // A name with a dot in it may yet be a link that is made later.
            can_work = can_work && !is_numeric_address(serial->path.filename());
        }
    }
    return can_work;
}

/// `run` starts with such a file, since a clock that is wrong at boot soon comes right.
bool certificates_are_in_date(const TlsSettings& tls) {
    if (tls.ca_file.empty() && tls.cert_file.empty()) {
        return true;
    }
    const auto context = TlsLoader{tls}.load();
    const auto problem = context ? context->date_problem() : context.error();
    if (problem) {
        print_problem(tls.describe(*problem));
    }
    return !problem;
}

}  // namespace

Exit check(const ConfigOption& config) {
    const Config loaded = config_argument(config);
    print_gateway(loaded);
    for (const PortConfig& port : loaded.ports) {
        print_port(port.bus);
    }
    if (!ports_can_work(loaded) || !certificates_are_in_date(loaded.mqtt.tls)) {
        return Exit::wrong_usage;
    }
    print_line(fmt::format("\n{} is valid{}.", printable(config.file),
                           loaded.ports.empty() ? ", but has no displays" : ""));
    return Exit::done;
}

}  // namespace d2m
