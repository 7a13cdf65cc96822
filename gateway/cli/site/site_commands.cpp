#include "gateway/cli/command_line.hpp"
#include "gateway/config/config.hpp"
#include "gateway/demo/programs.hpp"

namespace d2m {
namespace {

void add_config(CLI::App& command, ConfigOption& config) {
    add_value(command, "-c,--config", "FILE", config.file, "The configuration");
}

void add_with_config(CommandLine& line, const std::string& name, const std::string& description,
                     Exit (*action)(const ConfigOption&)) {
    auto [command, config] =
        line.add<ConfigOption>(name, action, description, name + " -c lobby.toml");
    add_config(command, config);
}

void add_schedule(CommandLine& line) {
    auto [command, options] = line.add<ScheduleOptions>(
        "schedule", schedule, "List what the schedules will do, without opening anything",
        "schedule -c lobby.toml --from 2027-03-27T12:00 --days 2");
    add_config(command, options.config);
    add_value(command, "--from", "TIME", options.from, "A local date and time; by default now");
    add_value(command, "--days", "N", options.days, "How many times 24 hours to list");
    command.add_flag("--json", options.as_json, "Print JSON");
}

void add_demo(CommandLine& line) {
    auto [command, listen] = line.add<std::optional<std::string>>(
        "demo", demo, "Try it with a private broker, simulated displays and the dashboard", "demo");
    add_value(command, "--listen", "[HOST:]PORT", listen,
              "The dashboard's address, with no password; by default a free port on loopback");
}

void add_purge(CommandLine& line) {
    auto [command, options] = line.add<PurgeOptions>(
        "purge", purge,
        "Remove all of this gateway's retained topics, and its devices from Home Assistant",
        "purge -c lobby.toml");
    add_config(command, options.config);
    command.add_flag("--force", options.forced, "Even if the broker has it as online");
}

}  // namespace

void add_dashboard(CommandLine& line, const std::function<Exit(const DashboardOptions&)>& serve) {
    auto [command, options] = line.add<DashboardOptions>(
        "dashboard", serve, "Serve the fleet's web page, metrics, history and alerts",
        "dashboard --mqtt mqtt://localhost --listen 127.0.0.1:8080");
    for (const std::string key :
         {"url", "username", "password_file", "ca_file", "cert_file", "key_file", "client_id",
          "prefix", "version", "keepalive", "qos", "max_packet_size", "proxy"}) {
        command.add_option_function<std::string>(
            mqtt_flag(key), [&options, key](const std::string& text) { options.mqtt[key] = text; },
            "As " + key + " in [mqtt]");
    }
    add_value(command, "--listen", "[HOST:]PORT", options.listen,
              "Beyond loopback it needs a password");
    auto* password = add_value(command, "--password-file", "FILE", options.password_file,
                               "The page's password; or set DISPLAY2MQTT_DASHBOARD_PASSWORD");
    command.add_flag("--no-password", options.needs_no_password, "Let in anyone who reaches it")
        ->excludes(password);
    add_value(command, "-c,--config", "FILE", options.config,
              "Take [mqtt] from a gateway's configuration");
    add_value(command, "--ingress", "ADDRESS", options.ingress,
              "Accept only the proxy at this IP address, which has checked who the user is");
    add_value(command, "--data-dir", "DIR", options.data_folder,
              "Keep the history here; by default STATE_DIRECTORY");
    add_value(command, "--settings", "FILE", options.settings_file,
              "The alerts and more; by default dashboard.toml in the data folder");
    command.add_flag("--read-only", options.is_read_only, "Send no commands");
    add_value(command, "--allow-host", "NAME", options.hosts, "A name that browsers reach it by");
    add_value(command, "--hot", "CELSIUS", options.hot_celsius,
              "From this temperature a display counts as hot");
}

void add_site_commands(CommandLine& line) {
    add_with_config(line, "run", "Run the gateway", run);
    add_with_config(line, "check", "Check a configuration and show what it comes to", check);
    add_schedule(line);
    add_demo(line);
    add_dashboard(line, [&line](const DashboardOptions& /*options*/) -> Exit {
        throw std::runtime_error{become_dashboard(line.arguments())};
    });
    line.add("password", password,
             "Read a password from the input, and print its hash for the dashboard's settings",
             "password");
    add_with_config(line, "health", "Exit with 0 if this gateway is online at the broker", health);
    add_purge(line);
}

}  // namespace d2m
