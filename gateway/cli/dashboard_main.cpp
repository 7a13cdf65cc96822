// The program that `display2mqtt dashboard` starts, so that a gateway loads no web server.

#include <thread>

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>

#include "gateway/cli/arguments.hpp"
#include "gateway/cli/terminal.hpp"
#include "gateway/dashboard/dashboard.hpp"
#include "gateway/loop/name_lookup.hpp"
#include "support/log.hpp"
#include "support/text.hpp"
#include "support/text_file.hpp"
#include "support/url.hpp"

namespace d2m {
namespace {

std::optional<std::string> password_argument(const DashboardOptions& options,
                                             const Environment& environment) {
    if (options.password_file.empty()) {
        const auto variable = environment.find("DISPLAY2MQTT_DASHBOARD_PASSWORD");
        return variable != environment.end() && !variable->second.empty()
                   ? std::optional{variable->second}
                   : std::nullopt;
    }
    const auto text = read_text_file(options.password_file);
    std::string password = text ? text->substr(0, text->find('\n')) : "";
    if (password.empty()) {
        throw UsageError{fmt::format("--password-file: {}: {}; put the password on its first line",
                                     printable(options.password_file),
                                     text ? "it is empty" : text.error())};
    }
    return password;
}

std::filesystem::path data_folder_argument(const DashboardOptions& options,
                                           const Environment& environment) {
    const auto variable = environment.find("STATE_DIRECTORY");
    const std::filesystem::path folder = options.data_folder.value_or(
        variable != environment.end() ? std::string{split(variable->second, ':').front()} : "");
    std::error_code error;
    if (exists(folder, error) && !is_directory(folder, error)) {
        throw UsageError{
            fmt::format("--data-dir: {} is not a folder; name one that the dashboard may write to",
                        printable(folder.string()))};
    }
    return folder;
}

/// Two dashboards with one folder would send each alert twice. A folder that cannot be used is
/// reported later, since all else works without it.
Descriptor claim(const std::filesystem::path& folder) {
    if (std::error_code error; create_directories(folder, error)) {
        permissions(folder, std::filesystem::perms::owner_all, error);
    }
    Descriptor lock{::open(folder.c_str(), O_RDONLY | O_CLOEXEC)};
    // One that is being restarted may still have it for a moment.
    for (const TimePoint deadline = read_clock() + 5s;
         lock && ::flock(lock.number(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK;) {
        if (read_clock() > deadline) {
            throw std::runtime_error{
                fmt::format("another dashboard is using {}; give each its own --data-dir",
                            printable(folder.string()))};
        }
        std::this_thread::sleep_for(50ms);
    }
    return lock;
}

void reload(dashboard::SettingsFile& file) {
    const std::scoped_lock lock{file.editing()};
    if (const auto loaded = file.load(); !loaded) {
        for (const std::string_view line : split(trim(loaded.error()), '\n')) {
            log::write(log::Level::error, line);
        }
        log::warning("the settings stay as they were");
    } else if (file.path().empty()) {
        log::info("there is nothing to reload without --settings or --data-dir");
    } else {
        log::info("reloaded {}", file.path().string());
    }
}

DashboardSettings settings_argument(const DashboardOptions& options) {
    const Environment environment = read_environment();
    const auto mqtt = load_mqtt_alone(options.config, options.mqtt, environment);
    if (!mqtt) {
        throw UsageError{mqtt.error()};
    }
    const auto [host, port, kind, limit] = listen_argument("--listen", options.listen);
    Access access{.password = password_argument(options, environment),
                  .is_read_only = options.is_read_only,
                  .ingress = options.ingress};
    if (!access.ingress.empty() && !is_numeric_address(access.ingress)) {
        throw UsageError{fmt::format("--ingress: {} is not an IP address; write it as 172.30.32.2",
                                     quote(access.ingress))};
    }
    access.hosts.push_back(host);
    for (const std::string& name : options.hosts) {
        const auto url = parse_url(name.contains("://") ? name : "http://" + name);
        if (!url) {
            throw UsageError{
                fmt::format("--allow-host: {} is not a host name; write it as signage.example.org",
                            quote(name))};
        }
        access.hosts.push_back(url->host);
    }
    // Only a client id that the user has chosen for the dashboard is taken as it is.
    return {options.mqtt.contains("client_id") ? *mqtt : mqtt->for_visitor("dashboard"),
            host,
            port,
            std::move(access),
            options.hot_celsius,
            data_folder_argument(options, environment)};
}

Exit serve(const DashboardOptions& options) {
    log::never_block();
    EventLoop loop;
    const DashboardSettings settings = settings_argument(options);
    const bool has_own_file = !options.settings_file.empty() || settings.data_folder.empty();
    dashboard::SettingsFile file{has_own_file ? std::filesystem::path{options.settings_file}
                                              : settings.data_folder / "dashboard.toml",
                                 !options.settings_file.empty()};
    if (const auto loaded = file.load(); !loaded) {
        throw UsageError{loaded.error()};
    }
    if (!is_loopback(settings.host) && !settings.access.password && !options.needs_no_password &&
        settings.access.ingress.empty() && file.get()->accounts.empty()) {
        throw UsageError{fmt::format(
            "anyone who reaches {} could see and control the displays; give a password with "
            "--password-file or DISPLAY2MQTT_DASHBOARD_PASSWORD, or add --no-password",
            printable(options.listen))};
    }
    const Descriptor lock = claim(settings.data_folder);
    Dashboard server{loop, settings, file};
    loop.on_termination([&] {
        server.finish();
        exit_now(Exit::done);
    });
    loop.on_hang_up([&] { reload(file); });
    const auto address = server.listen();
    if (!address) {
        print_problem(address.error());
        exit_now(Exit::failed);
    }
    print_line(*address);
    loop.run();
    return Exit::done;
}

}  // namespace
}  // namespace d2m

int main(int count, char** arguments) {
    d2m::run_dashboard_program(count, arguments, d2m::serve);
}
