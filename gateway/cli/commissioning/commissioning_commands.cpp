#include "gateway/cli/command_line.hpp"

namespace d2m {
namespace {

void add_model_dir(CLI::App& command, ModelOptions& model) {
    add_value(command, "--model-dir", "DIR", model.folder, "A folder with model files of your own");
}

CLI::Option* add_model(CLI::App& command, ModelOptions& model) {
    add_model_dir(command, model);
    return add_value(command, "-m,--model", "MODEL", model.name,
                     "The display's model; `models` lists them");
}

void add_line_format(CLI::App& command, LineOptions& line) {
    add_value(command, "--baud", "RATE", line.baud, "Instead of the model's");
    add_value(command, "--parity", "none|even|odd", line.parity, "Instead of the model's");
    add_value(command, "--stop-bits", "1|2", line.stop_bits, "Instead of the model's");
}

void add_access(CLI::App& command, AccessOptions& access) {
    add_value(command, "--password-file", "FILE", access.password_file,
              "Its first line is the password of the display's LAN port");
    add_value(command, "--username", "NAME", access.username, "For a display that has one");
    command.add_flag_function(
        "--lan,!--no-lan", [&access](std::int64_t count) { access.is_lan = count > 0; },
        "Whether the port is the display's own LAN port; by default its number decides");
}

/// Returns the option for the model, which not every subcommand requires.
CLI::Option* add_line(CLI::App& command, TargetOptions& target) {
    add_value(command, "-p,--port", "PORT", target.port,
              "A serial port, hdmi:CONNECTOR, tcp://HOST[:PORT], rfc2217://HOST:PORT or "
              "modbus-tcp://HOST[:PORT]")
        ->required();
    add_line_format(command, target.line);
    add_access(command, target.access);
    add_value(command, "--reply-timeout", "TIME", target.reply_timeout, "Instead of the model's");
    return add_model(command, target.model);
}

CLI::Option* add_target(CLI::App& command, TargetOptions& target) {
    add_value(command, "-a,--address", "ID", target.address,
              "The display's monitor ID; by default the model's lowest");
    return add_line(command, target);
}

void add_simulate(CommandLine& line) {
    auto [command, options] = line.add<SimulateOptions>(
        "simulate", simulate, "Simulate displays on a pseudo-terminal or a TCP port",
        "simulate --model agneovo-po-55 --address 1-3 --link /tmp/wall temperature=45");
    add_model(command, options.model);
    auto* replay = add_value(command, "--replay", "FILE", options.replay,
                             "Play a recording from `verify --record`");
    add_value(command, "-a,--address", "IDS", options.addresses,
              "The monitor IDs on the chain, such as 1-3,7; by default the model's lowest")
        ->excludes(replay);
    auto* tcp = add_value(command, "--tcp", "[HOST:]PORT", options.tcp,
                          "Listen here, not on a pseudo-terminal; 0 takes a free port");
    add_value(command, "--link", "PATH", options.link, "Give the pseudo-terminal this fixed name")
        ->excludes(tcp);
    add_line_format(command, options.line);
    add_access(command, options.access);
    add_value(command, "--turnaround", "TIME", options.turnaround, "From a request to its reply");
    add_value(command, "--warm-up", "TIME", options.warm_up,
              "How long a display is busy after power on");
    command.add_flag("--silent-warm-up", options.is_silent_in_warm_up,
                     "Answer nothing at all during the warm-up");
    add_value(command, "--lag", "TIME", options.lag, "From acknowledging a value to taking it");
    command.add_flag("--echo", options.echoes,
                     "Send every request back, as many RS-485 adapters do");
    add_value(command, "--slack", "TIME", options.slack,
              "Tolerance for a gap that follows an unanswered request");
    command.add_flag("--stdin", options.reads_stdin,
                     "Obey lines of input: [ID] ATTRIBUTE=VALUE, [ID] unplug, [ID] plug");
    add_value(command, "values", "ATTRIBUTE=VALUE", options.values, "What the displays start with");
}

void add_models(CommandLine& line) {
    auto [command, options] = line.add<ModelsOptions>(
        "models", models, "List the models, or describe one", "models agneovo-po-55");
    add_value(command, "model", "MODEL", options.model.name, "The one to describe");
    add_model_dir(command, options.model);
    command.add_flag("--json", options.as_json, "Print JSON");
}

void add_scan(CommandLine& line) {
    auto [command, options] = line.add<ScanOptions>(
        "scan", scan, "Find displays by reading only, and print their configuration",
        "scan --quick --port /dev/ttyUSB0 --output display2mqtt.toml\n  display2mqtt scan "
        "--network 192.0.2.0/24");
    add_line(command, options.target);
    auto* port = command.get_option("--port")->required(false);
    command.add_flag("--quick", options.is_quick,
                     "Try only the usual monitor IDs, and stop at the first display");
    add_value(command, "--network", "CIDR", options.network,
              "Look for LAN displays in this range, such as 192.0.2.0/24")
        ->excludes(port);
    add_value(command, "-o,--output", "FILE", options.output,
              "Add what it finds to this configuration, which is created if need be");
    add_value(command, "-a,--address,--addresses", "IDS", options.addresses,
              "The monitor IDs to try, such as 1-26; by default those up to 9, and on while "
              "displays answer");
}

void add_get(CommandLine& line) {
    auto [command, options] =
        line.add<GetOptions>("get", get, "Read a display, without a broker",
                             "get --port /dev/ttyUSB0 --model agneovo-po-55 power temperature");
    add_target(command, options.target)->required();
    command.add_flag("--json", options.as_json, "Print the state object");
    add_value(command, "attributes", "ATTRIBUTE", options.attributes,
              "What to read; by default everything");
}

void add_set(CommandLine& line) {
    auto [command, options] = line.add<SetOptions>(
        "set", set, "Write to a display, without a broker",
        "set --port tcp://192.0.2.10 --model agneovo-pn-55d3 power=ON source=hdmi");
    add_target(command, options.target)->required();
    add_value(command, "--enable", "ATTRIBUTE", options.enabled,
              "Allow an attribute that is off by default, such as reset")
        ->allow_extra_args(false);
    add_value(command, "values", "ATTRIBUTE=VALUE", options.assignments, "What to write")
        ->required();
}

void add_verify(CommandLine& line) {
    auto [command, options] = line.add<VerifyOptions>(
        "verify", verify, "Read everything, write nothing, and compare the display with its model",
        "verify --port /dev/ttyUSB0 --model lg-signage --record lg-55uh5f.toml");
    add_target(command, options.target)->required();
    add_value(command, "--record", "FILE", options.record,
              "Save the exchange here, with serial numbers masked");
}

void add_backup(CommandLine& line) {
    auto [command, options] = line.add<BackupOptions>(
        "backup", backup, "Print a display's settings as a preset",
        "backup --port /dev/ttyUSB0 --model samsung-mdc --output entrance.toml");
    add_target(command, options.target)->required();
    command.add_flag("--with-position", options.with_position,
                     "Include its position in a video wall");
    add_value(command, "--preset", "NAME", options.preset, "The name to give the preset");
    add_value(command, "-o,--output", "FILE", options.output, "Save it here, if it is complete");
}

void add_restore(CommandLine& line) {
    auto [command, options] = line.add<RestoreOptions>(
        "restore", restore, "Write the values of a preset that differ, and check that they hold",
        "restore --port /dev/ttyUSB0 --model samsung-mdc --dry-run entrance.toml");
    add_target(command, options.target)->required();
    command.add_flag("--dry-run", options.is_dry_run, "Only show the differences");
    add_value(command, "--preset", "NAME", options.preset,
              "The one to use, if the file has several");
    add_value(command, "file", "FILE", options.file,
              "From `backup`, or a configuration with presets")
        ->required();
}

void add_set_address(CommandLine& line) {
    auto [command, options] =
        line.add<SetAddressOptions>("set-address", set_address, "Change a PO-55's monitor ID",
                                    "set-address --port /dev/ttyUSB0 --address 1 2");
    add_target(command, options.target);
    add_value(command, "new,--to", "ID", options.new_address, "The monitor ID to give it")
        ->default_str("")
        ->required();
    command.add_flag("-y,--yes", options.confirmed, "Do not ask before giving it ID 0");
}

void add_raw(CommandLine& line) {
    auto [command, options] = line.add<RawOptions>(
        "raw", raw, "Send any request, with framing and checksum added, and show the reply",
        "raw --port /dev/ttyUSB0 --model agneovo-po-55 03 0001 0001\n"
        "  display2mqtt raw --port /dev/ttyUSB0 --model agneovo-pn-55d3 19\n"
        "  display2mqtt raw --port /dev/ttyUSB0 --model nec-lcd8205 C 0010\n"
        "  display2mqtt raw --port /dev/ttyUSB0 --model lg-signage 'ka 01 ff'");
    add_target(command, options.target)->required();
    add_value(command, "request", "REQUEST", options.words,
              "The command and its data in hex, with NEC's message type first; or a line of text")
        ->required();
}

}  // namespace

void add_commissioning_commands(CommandLine& line) {
    add_simulate(line);
    auto [command, as_json] =
        line.add<bool>("ports", ports, "List the serial ports and video connectors", "ports");
    command.add_flag("--json", as_json, "Print JSON");
    add_models(line);
    add_scan(line);
    add_get(line);
    add_set(line);
    add_verify(line);
    add_backup(line);
    add_restore(line);
    add_set_address(line);
    add_raw(line);
}

}  // namespace d2m
