#pragma once

#include <optional>
#include <string>
#include <vector>

/// The subcommands, each in a file of its name. main.cpp fills their options from the command line.
namespace d2m {

enum class Exit : int { done = 0, failed = 1, wrong_usage = 2 };

inline constexpr const char* version = D2M_VERSION;

struct ConfigOption {
    std::string file = "/etc/display2mqtt/display2mqtt.toml";
};

struct ModelOptions {
    std::string name;
    std::string folder;
};

struct SimulateOptions {
    ModelOptions model;
    std::string addresses = "1";
    std::optional<std::string> tcp;
    std::string link;
    std::optional<int> baud;
    std::string turnaround = "20ms";
    std::string warm_up = "0s";
    std::string slack = "10ms";
    std::vector<std::string> values;
    bool reads_stdin = false;
};

Exit run(const ConfigOption& config);
Exit check(const ConfigOption& config);
Exit simulate(const SimulateOptions& options);
Exit demo();

}  // namespace d2m
