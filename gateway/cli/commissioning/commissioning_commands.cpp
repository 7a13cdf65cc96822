#include "gateway/cli/command_line.hpp"

namespace d2m {
namespace {

void add_model_dir(CLI::App& command, ModelOptions& model) {
    command.add_option("--model-dir", model.folder, "A folder with model files of your own")
        ->type_name("DIR");
}

CLI::Option* add_model(CLI::App& command, ModelOptions& model) {
    add_model_dir(command, model);
    return command.add_option("-m,--model", model.name, "The display's model; `models` lists them")
        ->type_name("MODEL")
        ->capture_default_str();
}

void add_line_format(CLI::App& command, LineOptions& line) {
    command.add_option("--baud", line.baud, "Instead of the model's")->type_name("RATE");
    command.add_option("--parity", line.parity, "Instead of the model's")
        ->type_name("none|even|odd");
    command.add_option("--stop-bits", line.stop_bits, "Instead of the model's")->type_name("1|2");
}

void add_access(CLI::App& command, AccessOptions& access) {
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
CLI::Option* add_line(CLI::App& command, TargetOptions& target) {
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

CLI::Option* add_target(CLI::App& command, TargetOptions& target) {
    command
        .add_option("-a,--address", target.address,
                    "The display's monitor ID; by default the model's lowest")
        ->type_name("ID");
    return add_line(command, target);
}

void add_simulate(CommandLine& line) {
    auto& options = line.keep<SimulateOptions>();
    CLI::App& command =
        line.add("simulate", "Simulate displays on a pseudo-terminal or a TCP port",
                 "simulate --model agneovo-po-55 --address 1-3 --link /tmp/wall temperature=45",
                 [&options] { return simulate(options); });
    add_model(command, options.model);
    auto* replay =
        command.add_option("--replay", options.replay, "Play a recording from `verify --record`")
            ->type_name("FILE");
    command
        .add_option("-a,--address", options.addresses,
                    "The monitor IDs on the chain, such as 1-3,7; by default the model's lowest")
        ->type_name("IDS")
        ->excludes(replay);
    auto* tcp = command
                    .add_option("--tcp", options.tcp,
                                "Listen here, not on a pseudo-terminal; 0 takes a free port")
                    ->type_name("[HOST:]PORT");
    command.add_option("--link", options.link, "Give the pseudo-terminal this fixed name")
        ->type_name("PATH")
        ->excludes(tcp);
    add_line_format(command, options.line);
    add_access(command, options.access);
    command.add_option("--turnaround", options.turnaround, "From a request to its reply")
        ->type_name("TIME")
        ->capture_default_str();
    command.add_option("--warm-up", options.warm_up, "How long a display is busy after power on")
        ->type_name("TIME")
        ->capture_default_str();
    command.add_flag("--silent-warm-up", options.is_silent_in_warm_up,
                     "Answer nothing at all during the warm-up");
    command.add_option("--lag", options.lag, "From acknowledging a value to taking it")
        ->type_name("TIME")
        ->capture_default_str();
    command.add_flag("--echo", options.echoes,
                     "Send every request back, as many RS-485 adapters do");
    command
        .add_option("--slack", options.slack,
                    "Tolerance for a gap that follows an unanswered request")
        ->type_name("TIME")
        ->capture_default_str();
    command.add_flag("--stdin", options.reads_stdin,
                     "Obey lines of input: [ID] ATTRIBUTE=VALUE, [ID] unplug, [ID] plug");
    command.add_option("values", options.values, "What the displays start with")
        ->type_name("ATTRIBUTE=VALUE");
}

void add_models(CommandLine& line) {
    auto& options = line.keep<ModelsOptions>();
    CLI::App& command = line.add("models", "List the models, or describe one",
                                 "models agneovo-po-55", [&options] { return models(options); });
    command.add_option("model", options.model.name, "The one to describe")->type_name("MODEL");
    add_model_dir(command, options.model);
    command.add_flag("--json", options.as_json, "Print JSON");
}

void add_scan(CommandLine& line) {
    auto& options = line.keep<ScanOptions>();
    CLI::App& command =
        line.add("scan", "Find displays by reading only, and print their configuration",
                 "scan --quick --port /dev/ttyUSB0 --output display2mqtt.toml\n  display2mqtt scan "
                 "--network 192.0.2.0/24",
                 [&options] { return scan(options); });
    add_line(command, options.target);
    auto* port = command.get_option("--port")->required(false);
    command.add_flag("--quick", options.is_quick,
                     "Try only the usual monitor IDs, and stop at the first display");
    command
        .add_option("--network", options.network,
                    "Look for LAN displays in this range, such as 192.0.2.0/24")
        ->type_name("CIDR")
        ->excludes(port);
    command
        .add_option("-o,--output", options.output,
                    "Add what it finds to this configuration, which is created if need be")
        ->type_name("FILE");
    command
        .add_option("-a,--address,--addresses", options.addresses,
                    "The monitor IDs to try, such as 1-26; by default those up to 9, and on while "
                    "displays answer")
        ->type_name("IDS");
}

void add_get(CommandLine& line) {
    auto& options = line.keep<GetOptions>();
    CLI::App& command = line.add("get", "Read a display, without a broker",
                                 "get --port /dev/ttyUSB0 --model agneovo-po-55 power temperature",
                                 [&options] { return get(options); });
    add_target(command, options.target)->required();
    command.add_flag("--json", options.as_json, "Print the state object");
    command.add_option("attributes", options.attributes, "What to read; by default everything")
        ->type_name("ATTRIBUTE");
}

void add_set(CommandLine& line) {
    auto& options = line.keep<SetOptions>();
    CLI::App& command =
        line.add("set", "Write to a display, without a broker",
                 "set --port tcp://192.0.2.10 --model agneovo-pn-55d3 power=ON source=hdmi",
                 [&options] { return set(options); });
    add_target(command, options.target)->required();
    command
        .add_option("--enable", options.enabled,
                    "Allow an attribute that is off by default, such as reset")
        ->type_name("ATTRIBUTE")
        ->allow_extra_args(false);
    command.add_option("values", options.assignments, "What to write")
        ->type_name("ATTRIBUTE=VALUE")
        ->required();
}

void add_verify(CommandLine& line) {
    auto& options = line.keep<VerifyOptions>();
    CLI::App& command =
        line.add("verify", "Read everything, write nothing, and compare the display with its model",
                 "verify --port /dev/ttyUSB0 --model lg-signage --record lg-55uh5f.toml",
                 [&options] { return verify(options); });
    add_target(command, options.target)->required();
    command
        .add_option("--record", options.record,
                    "Save the exchange here, with serial numbers masked")
        ->type_name("FILE");
}

void add_backup(CommandLine& line) {
    auto& options = line.keep<BackupOptions>();
    CLI::App& command =
        line.add("backup", "Print a display's settings as a preset",
                 "backup --port /dev/ttyUSB0 --model samsung-mdc --output entrance.toml",
                 [&options] { return backup(options); });
    add_target(command, options.target)->required();
    command.add_flag("--with-position", options.with_position,
                     "Include its position in a video wall");
    command.add_option("--preset", options.preset, "The name to give the preset")
        ->type_name("NAME")
        ->capture_default_str();
    command.add_option("-o,--output", options.output, "Save it here, if it is complete")
        ->type_name("FILE");
}

void add_restore(CommandLine& line) {
    auto& options = line.keep<RestoreOptions>();
    CLI::App& command =
        line.add("restore", "Write the values of a preset that differ, and check that they hold",
                 "restore --port /dev/ttyUSB0 --model samsung-mdc --dry-run entrance.toml",
                 [&options] { return restore(options); });
    add_target(command, options.target)->required();
    command.add_flag("--dry-run", options.is_dry_run, "Only show the differences");
    command.add_option("--preset", options.preset, "The one to use, if the file has several")
        ->type_name("NAME");
    command.add_option("file", options.file, "From `backup`, or a configuration with presets")
        ->type_name("FILE")
        ->required();
}

void add_set_address(CommandLine& line) {
    auto& options = line.keep<SetAddressOptions>();
    CLI::App& command = line.add("set-address", "Change a PO-55's monitor ID",
                                 "set-address --port /dev/ttyUSB0 --address 1 2",
                                 [&options] { return set_address(options); });
    add_target(command, options.target);
    command.add_option("new,--to", options.new_address, "The monitor ID to give it")
        ->type_name("ID")
        ->required();
    command.add_flag("-y,--yes", options.confirmed, "Do not ask before giving it ID 0");
}

void add_raw(CommandLine& line) {
    auto& options = line.keep<RawOptions>();
    CLI::App& command =
        line.add("raw", "Send any request, with framing and checksum added, and show the reply",
                 "raw --port /dev/ttyUSB0 --model agneovo-po-55 03 0001 0001\n"
                 "  display2mqtt raw --port /dev/ttyUSB0 --model agneovo-pn-55d3 19\n"
                 "  display2mqtt raw --port /dev/ttyUSB0 --model nec-lcd8205 C 0010\n"
                 "  display2mqtt raw --port /dev/ttyUSB0 --model lg-signage 'ka 01 ff'",
                 [&options] { return raw(options); });
    add_target(command, options.target)->required();
    command
        .add_option(
            "request", options.words,
            "The command and its data in hex, with NEC's message type first; or a line of text")
        ->type_name("REQUEST")
        ->required();
}

}  // namespace

void add_commissioning_commands(CommandLine& line) {
    add_simulate(line);
    line.add("ports", "List the serial ports", "ports", ports);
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
