#include "gateway/cli/command_line.hpp"

#include <sstream>

#include "gateway/cli/arguments.hpp"
#include "gateway/cli/completion.hpp"
#include "gateway/cli/terminal.hpp"
#include "support/log.hpp"

namespace d2m {
namespace {

const std::map<std::string, log::Level>& log_levels() {
    static const std::map<std::string, log::Level> levels{
        {"error", log::Level::error},  {"warning", log::Level::warning},
        {"warn", log::Level::warning}, {"info", log::Level::info},
        {"debug", log::Level::debug},  {"trace", log::Level::trace}};
    return levels;
}

Syntax syntax_of(const CLI::App& command) {
    Syntax syntax{.name = command.get_name()};
    for (const CLI::Option* option : command.get_options()) {
        const std::string takes = option->get_expected_min() == 0 && option->nonpositional()
                                      ? ""
                                      : option->get_type_name();
        for (const std::string& name : option->get_lnames()) {
            syntax.flags["--" + name] = takes;
        }
        for (const std::string& name : option->get_snames()) {
            syntax.flags["-" + name] = takes;
        }
        if (option->get_positional()) {
            syntax.positional = takes;
        }
    }
    for (const CLI::App* each : command.get_subcommands({})) {
        syntax.subcommands.push_back(syntax_of(*each));
    }
    return syntax;
}

}  // namespace

void run_gateway_program(int count, char** arguments) {
    CommandLine line{count, arguments};
    add_site_commands(line);
    add_commissioning_commands(line);
    line.execute();
}

void run_dashboard_program(int count, char** arguments, Exit (*serve)(const DashboardOptions&)) {
    CommandLine line{count, arguments};
    add_dashboard(line, serve);
    line.execute();
}

CommandLine::CommandLine(int count, char** arguments)
    : words_(arguments, static_cast<std::size_t>(count)) {
    app_.set_version_flag("--version", std::string{"display2mqtt "} + program_version);
    app_.require_subcommand(0, 1);
    add_log_level(app_);

    app_.footer(
        "`display2mqtt SUBCOMMAND --help` shows its options and an example.\nExit status: 0 "
        "done, 1 failed while running, 2 wrong usage or configuration.");
}

void CommandLine::execute() {
    guard_standard_streams();
    try {
        exit_now(run_subcommand());
    } catch (const UsageError& error) {
        print_problem(error.what());
        exit_now(Exit::wrong_usage);
    } catch (const std::exception& error) {
        print_problem(error.what());
        exit_now(Exit::failed);
    }
}

Exit CommandLine::run_subcommand() {
    if (words_.size() > 1 && words_[1] == std::string_view{"--complete"}) {
        for (const std::string& word :
             complete(syntax_of(app_), {words_.begin() + 2, words_.end()})) {
            print_line(word);
        }
        return Exit::done;
    }
    try {
        app_.parse(static_cast<int>(words_.size()), words_.data());
    } catch (const CLI::ParseError& error) {
        std::ostringstream output;
        if (app_.exit(error, output) != 0) {
            return Exit::wrong_usage;
        }
        print_line(output.str());
        return Exit::done;
    }
    if (!action_) {
        throw UsageError{app_.help()};
    }
    log::set_level(log_levels().at(level_));
    return action_();
}

CLI::App& CommandLine::add(const std::string& name, std::function<Exit()> action,
                           const std::string& description, const std::string& example) {
    CLI::App& command = *app_.add_subcommand(name, description);
    command.footer("Example:\n  display2mqtt " + example);
    command.callback([this, action = std::move(action)] { action_ = action; });
    add_log_level(command);
    return command;
}

void CommandLine::add_log_level(CLI::App& command) {
    command
        .add_option("--log-level", level_,
                    "error, warning, info, debug, or trace to see each frame")
        ->transform(CLI::IsMember(log_levels(), CLI::ignore_case).description(""))
        ->type_name("LEVEL");
}

}  // namespace d2m
