#include "gateway/cli/command_line.hpp"
#include "gateway/config/config.hpp"
#include "gateway/demo/programs.hpp"

namespace d2m {
namespace {

void add_config(CLI::App& command, ConfigOption& config) {
    command.add_option("-c,--config", config.file, "The configuration")
        ->type_name("FILE")
        ->capture_default_str();
}

void add_with_config(CommandLine& line, const std::string& name, const std::string& description,
                     Exit (*action)(const ConfigOption&)) {
    auto& config = line.keep<ConfigOption>();
    add_config(line.add(name, description, name + " -c lobby.toml",
                        [&config, action] { return action(config); }),
               config);
}

void add_schedule(CommandLine& line) {
    auto& options = line.keep<ScheduleOptions>();
    CLI::App& command =
        line.add("schedule", "List what the schedules will do, without opening anything",
                 "schedule -c lobby.toml --from 2027-03-27T12:00 --days 2",
                 [&options] { return schedule(options); });
    add_config(command, options.config);
    command.add_option("--from", options.from, "A local date and time; by default now")
        ->type_name("TIME");
    command.add_option("--days", options.days, "How many times 24 hours to list")
        ->type_name("N")
        ->capture_default_str();
    command.add_flag("--json", options.as_json, "Print JSON");
}

void add_demo(CommandLine& line) {
    auto& listen = line.keep<std::optional<std::string>>();
    line.add("demo", "Try it with a private broker, simulated displays and the dashboard", "demo",
             [&listen] { return demo(listen); })
        .add_option("--listen", listen,
                    "The dashboard's address, with no password; by default a free port on loopback")
        ->type_name("[HOST:]PORT");
}

void add_purge(CommandLine& line) {
    auto& options = line.keep<PurgeOptions>();
    CLI::App& command = line.add(
        "purge",
        "Remove all of this gateway's retained topics, and its devices from Home Assistant",
        "purge -c lobby.toml", [&options] { return purge(options); });
    add_config(command, options.config);
    command.add_flag("--force", options.forced, "Even if the broker has it as online");
}

}  // namespace

void add_dashboard(CommandLine& line, const std::function<Exit(const DashboardOptions&)>& serve) {
    auto& options = line.keep<DashboardOptions>();
    CLI::App& command =
        line.add("dashboard", "Serve the fleet's web page and /metrics, from the broker alone",
                 "dashboard --mqtt mqtt://localhost --listen 127.0.0.1:8080",
                 [&options, serve] { return serve(options); });
    for (const std::string key :
         {"url", "username", "password_file", "ca_file", "cert_file", "key_file", "client_id",
          "prefix", "version", "keepalive", "qos", "max_packet_size", "proxy"}) {
        command.add_option_function<std::string>(
            mqtt_flag(key), [&options, key](const std::string& text) { options.mqtt[key] = text; },
            "As " + key + " in [mqtt]");
    }
    command.add_option("--listen", options.listen, "Beyond loopback it needs a password")
        ->type_name("[HOST:]PORT")
        ->capture_default_str();
    auto* password = command
                         .add_option("--password-file", options.password_file,
                                     "The page's password; or set DISPLAY2MQTT_DASHBOARD_PASSWORD")
                         ->type_name("FILE");
    command.add_flag("--no-password", options.needs_no_password, "Let in anyone who reaches it")
        ->excludes(password);
    command.add_option("-c,--config", options.config, "Take [mqtt] from a gateway's configuration")
        ->type_name("FILE");
    command
        .add_option("--ingress", options.ingress,
                    "Accept only the proxy at this IP address, which has checked who the user is")
        ->type_name("ADDRESS");
    command.add_flag("--read-only", options.is_read_only, "Send no commands");
    command.add_option("--allow-host", options.hosts, "A name that browsers reach it by")
        ->type_name("NAME");
    command
        .add_option("--hot", options.hot_celsius, "From this temperature a display counts as hot")
        ->type_name("CELSIUS")
        ->capture_default_str();
}

void add_site_commands(CommandLine& line) {
    add_with_config(line, "run", "Run the gateway", run);
    add_with_config(line, "check", "Check a configuration and show what it comes to", check);
    add_schedule(line);
    add_demo(line);
    add_dashboard(line, [&line](const DashboardOptions& /*options*/) -> Exit {
        throw std::runtime_error{become_dashboard(line.arguments())};
    });
    add_with_config(line, "health", "Exit with 0 if this gateway is online at the broker", health);
    add_purge(line);
}

}  // namespace d2m
