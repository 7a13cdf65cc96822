#include <exception>
#include <functional>
#include <map>
#include <utility>

#include <CLI/CLI.hpp>

#include "gateway/cli/arguments.hpp"
#include "gateway/cli/terminal.hpp"
#include "gateway/config/config.hpp"
#include "support/log.hpp"

namespace d2m {
namespace {

/// The command line's grammar. Parsing it leaves the chosen subcommand in `action_`.
class CommandLine {
public:
    CommandLine() {
        app_.set_version_flag("--version", std::string{"display2mqtt "} + program_version);
        app_.require_subcommand(0, 1);
        add_log_level(app_);
        add_config(
            add("run", "Run the gateway", "run -c lobby.toml", [this] { return run(config_); }));
        add_config(add("check", "Check a configuration and show what it comes to",
                       "check -c lobby.toml", [this] { return check(config_); }));
        add("demo", "Try it with a private broker, simulated displays and the dashboard", "demo",
            [this] { return demo(demo_listen_); })
            .add_option(
                "--listen", demo_listen_,
                "The dashboard's address, with no password; by default a free port on loopback")
            ->type_name("[HOST:]PORT");
        add_dashboard();
        add_simulate();
        add("ports", "List the serial ports", "ports", ports);
        add_models();
        add_scan();
        add_get();
        add_set();
        add_set_address();
        add_raw();
        add_config(add("health", "Exit with 0 if this gateway is online at the broker",
                       "health -c lobby.toml", [this] { return health(config_); }));
        add_purge();
        app_.footer(

            "`display2mqtt SUBCOMMAND --help` shows its options and an example.\nExit status: 0 "
            "done, 1 failed while running, 2 wrong usage or configuration.");
    }

    Exit execute(int count, char** arguments) {
        try {
            app_.parse(count, arguments);
        } catch (const CLI::ParseError& error) {
            return app_.exit(error) == 0 ? Exit::done : Exit::wrong_usage;
        }
        if (!action_) {
            throw UsageError{app_.help()};
        }
        log::set_level(levels_.at(level_));
        return action_();
    }

private:
    CLI::App& add(const std::string& name, const std::string& description,
                  const std::string& example, std::function<Exit()> action) {
        CLI::App& command = *app_.add_subcommand(name, description);
        command.footer("Example:\n  display2mqtt " + example);
        command.callback([this, action = std::move(action)] { action_ = action; });
        add_log_level(command);
        return command;
    }

    void add_log_level(CLI::App& command) {
        command
            .add_option("--log-level", level_,
                        "error, warning, info, debug, or trace to see each frame")
            ->transform(CLI::IsMember(levels_, CLI::ignore_case).description(""))
            ->type_name("LEVEL");
    }

    void add_config(CLI::App& command) {
        command.add_option("-c,--config", config_.file, "The configuration")
            ->type_name("FILE")
            ->capture_default_str();
    }

    static void add_model_dir(CLI::App& command, ModelOptions& model) {
        command.add_option("--model-dir", model.folder, "A folder with model files of your own")
            ->type_name("DIR");
    }

    static CLI::Option* add_model(CLI::App& command, ModelOptions& model) {
        add_model_dir(command, model);
        return command
            .add_option("-m,--model", model.name, "The display's model; `models` lists them")
            ->type_name("MODEL")
            ->capture_default_str();
    }

    static void add_line_format(CLI::App& command, LineOptions& line) {
        command.add_option("--baud", line.baud, "Instead of the model's")->type_name("RATE");
        command.add_option("--parity", line.parity, "Instead of the model's")
            ->type_name("none|even|odd");
        command.add_option("--stop-bits", line.stop_bits, "Instead of the model's")
            ->type_name("1|2");
    }

    static void add_access(CLI::App& command, AccessOptions& access) {
        command
            .add_option("--password-file", access.password_file,
                        "Its first line is the password of the display's LAN port")
            ->type_name("FILE");
        command.add_option("--username", access.username, "For a display that has one")
            ->type_name("NAME");
        command.add_flag_function(
            "--lan,!--no-lan", [&access](std::int64_t count) { access.is_lan = count > 0; },
            "Whether the port is the display's own LAN port; by default its number decides");
    }

    /// Returns the option for the model, which not every subcommand requires.
    static CLI::Option* add_line(CLI::App& command, TargetOptions& target) {
        command
            .add_option(
                "-p,--port", target.port,
                "A serial port, tcp://HOST[:PORT], rfc2217://HOST:PORT or modbus-tcp://HOST[:PORT]")
            ->type_name("PORT")
            ->required();
        add_line_format(command, target.line);
        add_access(command, target.access);
        command.add_option("--reply-timeout", target.reply_timeout, "Instead of the model's")
            ->type_name("TIME");
        return add_model(command, target.model);
    }

    static CLI::Option* add_target(CLI::App& command, TargetOptions& target) {
        command
            .add_option("-a,--address", target.address,
                        "The display's monitor ID; by default the model's lowest")
            ->type_name("ID");
        return add_line(command, target);
    }

    void add_models() {
        CLI::App& command = add("models", "List the models, or describe one",
                                "models agneovo-po-55", [this] { return models(models_); });
        command.add_option("model", models_.model.name, "The one to describe")->type_name("MODEL");
        add_model_dir(command, models_.model);
        command.add_flag("--json", models_.as_json, "Print JSON");
    }

    void add_scan() {
        CLI::App& command =
            add("scan", "Find displays by reading only, and print their configuration",
                "scan --port /dev/ttyUSB0 > display2mqtt.toml", [this] { return scan(scan_); });
        add_line(command, scan_.target);
        command
            .add_option(
                "-a,--address,--addresses", scan_.addresses,
                "The monitor IDs to try, such as 1-26; by default those up to 9, and on while "
                "displays answer")
            ->type_name("IDS");
    }

    void add_get() {
        CLI::App& command = add("get", "Read a display, without a broker",
                                "get --port /dev/ttyUSB0 --model agneovo-po-55 power temperature",
                                [this] { return get(get_); });
        add_target(command, get_.target)->required();
        command.add_flag("--json", get_.as_json, "Print the state object");
        command.add_option("attributes", get_.attributes, "What to read; by default everything")
            ->type_name("ATTRIBUTE");
    }

    void add_set() {
        CLI::App& command =
            add("set", "Write to a display, without a broker",
                "set --port tcp://192.0.2.10 --model agneovo-pn-55d3 power=ON source=hdmi",
                [this] { return set(set_); });
        add_target(command, set_.target)->required();
        command
            .add_option("--enable", set_.enabled,
                        "Allow an attribute that is off by default, such as reset")
            ->type_name("ATTRIBUTE")
            ->allow_extra_args(false);
        command.add_option("values", set_.assignments, "What to write")
            ->type_name("ATTRIBUTE=VALUE")
            ->required();
    }

    void add_set_address() {
        CLI::App& command = add("set-address", "Change a PO-55's monitor ID",
                                "set-address --port /dev/ttyUSB0 --address 1 2",
                                [this] { return set_address(set_address_); });
        add_target(command, set_address_.target);
        command.add_option("new,--to", set_address_.new_address, "The monitor ID to give it")
            ->type_name("ID")
            ->required();
        command.add_flag("-y,--yes", set_address_.confirmed, "Do not ask before giving it ID 0");
    }

    void add_raw() {
        CLI::App& command =
            add("raw", "Send any request, with framing and checksum added, and show the reply",
                "raw --port /dev/ttyUSB0 --model agneovo-po-55 03 0001 0001\n"
                "  display2mqtt raw --port /dev/ttyUSB0 --model agneovo-pn-55d3 19\n"
                "  display2mqtt raw --port /dev/ttyUSB0 --model nec-lcd8205 C 0010\n"
                "  display2mqtt raw --port /dev/ttyUSB0 --model lg-signage 'ka 01 ff'",
                [this] { return raw(raw_); });
        add_target(command, raw_.target)->required();
        command
            .add_option(
                "request", raw_.words,
                "The command and its data in hex, with NEC's message type first; or a line of text")
            ->type_name("REQUEST")
            ->required();
    }

    void add_dashboard() {
        CLI::App& command =
            add("dashboard", "Serve the fleet's web page and /metrics, from the broker alone",
                "dashboard --mqtt mqtt://localhost --listen 127.0.0.1:8080",
                [this] { return dashboard(dashboard_); });
        for (const std::string key :
             {"url", "username", "password_file", "ca_file", "cert_file", "key_file", "client_id",
              "prefix", "version", "keepalive", "qos", "max_packet_size", "proxy"}) {
            command.add_option_function<std::string>(
                mqtt_flag(key),
                [this, key](const std::string& text) { dashboard_.mqtt[key] = text; },
                "As " + key + " in [mqtt]");
        }
        command.add_option("--listen", dashboard_.listen, "Beyond loopback it needs a password")
            ->type_name("[HOST:]PORT")
            ->capture_default_str();
        auto* password =
            command
                .add_option("--password-file", dashboard_.password_file,
                            "The page's password; or set DISPLAY2MQTT_DASHBOARD_PASSWORD")
                ->type_name("FILE");
        command
            .add_flag("--no-password", dashboard_.needs_no_password, "Let in anyone who reaches it")
            ->excludes(password);
        command.add_flag("--read-only", dashboard_.is_read_only, "Send no commands");
        command.add_option("--allow-host", dashboard_.hosts, "A name that browsers reach it by")
            ->type_name("NAME");
        command
            .add_option("--hot", dashboard_.hot_celsius,
                        "From this temperature a display counts as hot")
            ->type_name("CELSIUS")
            ->capture_default_str();
    }

    void add_purge() {
        CLI::App& command =
            add("purge",
                "Remove all of this gateway's retained topics, and its devices from Home Assistant",
                "purge -c lobby.toml", [this] { return purge({config_, forced_}); });
        add_config(command);
        command.add_flag("--force", forced_, "Even if the broker has it as online");
    }

    void add_simulate() {
        CLI::App& command =
            add("simulate", "Simulate displays on a pseudo-terminal or a TCP port",
                "simulate --model agneovo-po-55 --address 1-3 --link /tmp/wall temperature=45",
                [this] { return simulate(simulate_); });
        add_model(command, simulate_.model)->required();
        command
            .add_option(
                "-a,--address", simulate_.addresses,
                "The monitor IDs on the chain, such as 1-3,7; by default the model's lowest")
            ->type_name("IDS");
        auto* tcp = command
                        .add_option("--tcp", simulate_.tcp,
                                    "Listen here, not on a pseudo-terminal; 0 takes a free port")
                        ->type_name("[HOST:]PORT");
        command.add_option("--link", simulate_.link, "Give the pseudo-terminal this fixed name")
            ->type_name("PATH")
            ->excludes(tcp);
        add_line_format(command, simulate_.line);
        add_access(command, simulate_.access);
        command.add_option("--turnaround", simulate_.turnaround, "From a request to its reply")
            ->type_name("TIME")
            ->capture_default_str();
        command
            .add_option("--warm-up", simulate_.warm_up, "How long a display is busy after power on")
            ->type_name("TIME")
            ->capture_default_str();
        command.add_flag("--silent-warm-up", simulate_.is_silent_in_warm_up,
                         "Answer nothing at all during the warm-up");
        command.add_option("--lag", simulate_.lag, "From acknowledging a value to taking it")
            ->type_name("TIME")
            ->capture_default_str();
        command.add_flag("--echo", simulate_.echoes,
                         "Send every request back, as many RS-485 adapters do");
        command
            .add_option("--slack", simulate_.slack,
                        "Tolerance for a gap that follows an unanswered request")
            ->type_name("TIME")
            ->capture_default_str();
        command.add_flag("--stdin", simulate_.reads_stdin,
                         "Obey lines of input: [ID] ATTRIBUTE=VALUE, [ID] unplug, [ID] plug");
        command.add_option("values", simulate_.values, "What the displays start with")
            ->type_name("ATTRIBUTE=VALUE");
    }

    CLI::App app_{"A gateway between professional displays and MQTT.", "display2mqtt"};
    std::function<Exit()> action_;
    std::map<std::string, log::Level> levels_{
        {"error", log::Level::error},  {"warning", log::Level::warning},
        {"warn", log::Level::warning}, {"info", log::Level::info},
        {"debug", log::Level::debug},  {"trace", log::Level::trace}};
    std::string level_ = "info";
    ConfigOption config_;
    bool forced_ = false;
    std::optional<std::string> demo_listen_;
    DashboardOptions dashboard_;
    SimulateOptions simulate_;
    ModelsOptions models_;
    ScanOptions scan_;
    GetOptions get_;
    SetOptions set_;
    SetAddressOptions set_address_;
    RawOptions raw_;
};

}  // namespace
}  // namespace d2m

int main(int count, char** arguments) {
    using d2m::Exit;
    try {
        return std::to_underlying(d2m::CommandLine{}.execute(count, arguments));
    } catch (const d2m::UsageError& error) {
        d2m::print_problem(error.what());
        return std::to_underlying(Exit::wrong_usage);
    } catch (const std::exception& error) {
        d2m::print_problem(error.what());
        return std::to_underlying(Exit::failed);
    }
}
