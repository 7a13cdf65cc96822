#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "gateway/commissioning/scan_options.hpp"

/// The subcommands, each in a file of its name. `CommandLine` fills in their options.
namespace d2m {

enum class Exit : std::uint8_t { done = 0, failed = 1, wrong_usage = 2 };

inline constexpr const char* program_version = D2M_VERSION;

struct ConfigOption {
    std::string file = "/etc/display2mqtt/display2mqtt.toml";
};

struct PurgeOptions {
    ConfigOption config;
    bool forced = false;
};

struct ScheduleOptions {
    ConfigOption config;
    std::optional<std::string> from;
    int days = 7;
    bool as_json = false;
};

struct DashboardOptions {
    std::optional<std::string> config;
    std::string ingress;
    std::map<std::string, std::string> mqtt;  ///< By the keys of [mqtt].
    std::string listen = "127.0.0.1:8080";
    std::string password_file;
    bool needs_no_password = false;
    bool is_read_only = false;
    std::vector<std::string> hosts;
    double hot_celsius = 60;
    std::optional<std::string> data_folder;
    std::string settings_file;
};

struct SimulateOptions {
    ModelOptions model;
    std::optional<std::string> addresses;
    std::optional<std::string> replay;
    std::optional<std::string> tcp;
    std::string link;
    LineOptions line;
    AccessOptions access;
    std::string turnaround = "20ms";
    std::string warm_up = "0s";
    bool is_silent_in_warm_up = false;
    std::string lag = "0s";
    bool echoes = false;
    std::string slack = "10ms";
    std::vector<std::string> values;
    bool reads_stdin = false;
};

struct ModelsOptions {
    ModelOptions model;
    bool as_json = false;
};

struct VerifyOptions {
    TargetOptions target;
    std::optional<std::string> record;
};

struct BackupOptions {
    TargetOptions target;
    bool with_position = false;
    std::string preset = "backup";
    std::optional<std::string> output;
};

struct RestoreOptions {
    TargetOptions target;
    std::string file;
    std::string preset;
    bool is_dry_run = false;
};

struct GetOptions {
    TargetOptions target;
    std::vector<std::string> attributes;
    bool as_json = false;
};

struct SetOptions {
    TargetOptions target;
    std::vector<std::string> assignments;
    std::vector<std::string> enabled;
};

struct SetAddressOptions {
    TargetOptions target{.model = {"agneovo-po-55"}};
    int new_address = 1;
    bool confirmed = false;
};

struct RawOptions {
    TargetOptions target;
    std::vector<std::string> words;
};

/// The two programs. Each parses its arguments, runs a subcommand and ends the process.
[[noreturn]] void run_gateway_program(int count, char** arguments);
[[noreturn]] void run_dashboard_program(int count, char** arguments,
                                        Exit (*serve)(const DashboardOptions&));

Exit run(const ConfigOption& config);
Exit check(const ConfigOption& config);
Exit schedule(const ScheduleOptions& options);
Exit health(const ConfigOption& config);
Exit purge(const PurgeOptions& options);
Exit simulate(SimulateOptions options);

Exit demo(const std::optional<std::string>& listen);
Exit password();
Exit ports(const bool& as_json);
Exit models(const ModelsOptions& options);
Exit scan(const ScanOptions& options);
Exit get(const GetOptions& options);
Exit set(const SetOptions& options);
Exit verify(const VerifyOptions& options);
Exit backup(const BackupOptions& options);
Exit restore(const RestoreOptions& options);
Exit set_address(const SetAddressOptions& options);
Exit raw(const RawOptions& options);

}  // namespace d2m
