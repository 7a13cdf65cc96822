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

    CLI::App& add(const std::string& name, const std::string& description,
                  const std::string& example, std::function<Exit()> action);
    /// A place for a subcommand's options, which lasts as long as the grammar.
    template <typename Options>
    Options& keep() {
        auto options = std::make_shared<Options>();
        kept_.push_back(options);
        return *options;
    }

private:
    Exit run_subcommand();
    void add_log_level(CLI::App& command);

    std::span<char*> words_;
    CLI::App app_{"A gateway between professional displays and MQTT.", "display2mqtt"};
    std::vector<std::shared_ptr<void>> kept_;
    std::function<Exit()> action_;
    std::string level_ = "info";
};

/// Those that work with a configuration or a broker.
void add_site_commands(CommandLine& line);
void add_dashboard(CommandLine& line, const std::function<Exit(const DashboardOptions&)>& serve);
/// Those that work with one port or one model.
void add_commissioning_commands(CommandLine& line);

}  // namespace d2m
