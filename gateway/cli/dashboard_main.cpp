// The program that `display2mqtt dashboard` starts, so that a gateway loads no web server.

#include <fmt/format.h>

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

DashboardSettings settings_argument(const DashboardOptions& options) {
    const Environment environment = read_environment();
    const auto mqtt = load_mqtt_alone(options.config, options.mqtt, environment);
    if (!mqtt) {
        throw UsageError{mqtt.error()};
    }
    const auto [host, port, kind] = listen_argument("--listen", options.listen);
    Access access{.password = password_argument(options, environment),
                  .is_read_only = options.is_read_only,
                  .ingress = options.ingress};
    if (!access.ingress.empty() && !is_numeric_address(access.ingress)) {
        throw UsageError{fmt::format("--ingress: {} is not an IP address; write it as 172.30.32.2",
                                     quote(access.ingress))};
    }
    if (!is_loopback(host) && !access.password && !options.needs_no_password &&
        access.ingress.empty()) {
        throw UsageError{fmt::format(
            "anyone who reaches {} could see and control the displays; give a password with "
            "--password-file or DISPLAY2MQTT_DASHBOARD_PASSWORD, or add --no-password",
            printable(options.listen))};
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
    return {options.mqtt.contains("client_id") ? *mqtt : mqtt->for_visitor("dashboard"), host, port,
            std::move(access), options.hot_celsius};
}

Exit serve(const DashboardOptions& options) {
    log::never_block();
    EventLoop loop;
    Dashboard server{loop, settings_argument(options)};
    loop.on_termination([] { exit_now(Exit::done); });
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
