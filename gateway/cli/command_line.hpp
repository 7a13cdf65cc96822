#pragma once

#include <functional>
#include <memory>
#include <span>

#include <CLI/CLI.hpp>

#include "gateway/cli/commands.hpp"

namespace d2m {

/// The command line's grammar, to which each subcommand adds itself.
class CommandLine {
public:
    CommandLine(int count, char** arguments);

    /// Parses the arguments, runs the subcommand that they name, and ends the process.
    [[noreturn]] void execute();
    /// Without the program's name.
    [[nodiscard]] std::vector<std::string> arguments() const {
        return {words_.begin() + 1, words_.end()};
    }

    CLI::App& add(const std::string& name, std::function<Exit()> action,
                  const std::string& description, const std::string& example);
    /// Also returns the subcommand's options, which the parser fills in.
    template <typename Options>
    std::pair<CLI::App&, Options&> add(const std::string& name,
                                       const std::function<Exit(const Options&)>& action,
                                       const std::string& description, const std::string& example) {
        const auto options = std::make_shared<Options>();
        return {add(name, [=] { return action(*options); }, description, example), *options};
    }

private:
    Exit run_subcommand();
    void add_log_level(CLI::App& command);

    std::span<char*> words_;
    CLI::App app_{"A gateway between professional displays and MQTT.", "display2mqtt"};

    std::function<Exit()> action_;
    std::string level_ = "info";
};

/// An option or a positional argument. The help calls its value `type`, and shows any default.
template <typename Target>
CLI::Option* add_value(CLI::App& command, const std::string& names, const std::string& type,
                       Target& target, const std::string& help) {
    CLI::Option* option = command.add_option(names, target, help)->type_name(type);
    const bool has_default = std::is_arithmetic_v<Target> || std::is_same_v<Target, std::string>;
    return has_default ? option->capture_default_str() : option;
}

/// Those that work with a configuration or a broker.
void add_site_commands(CommandLine& line);
void add_dashboard(CommandLine& line, const std::function<Exit(const DashboardOptions&)>& serve);
/// Those that work with one port or one model.
void add_commissioning_commands(CommandLine& line);

}  // namespace d2m
