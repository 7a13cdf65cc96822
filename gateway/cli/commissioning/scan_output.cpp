#include "gateway/cli/commissioning/scan_output.hpp"

#include <algorithm>
#include <array>
#include <climits>

#include <unistd.h>

#include "gateway/cli/arguments.hpp"
#include "gateway/cli/terminal.hpp"
#include "gateway/commissioning/found_config.hpp"
#include "support/replace_file.hpp"
#include "support/text.hpp"
#include "support/text_file.hpp"

namespace d2m {
namespace {

NewGateway new_gateway(const ScanOptions& options) {
    std::array<char, HOST_NAME_MAX + 1> host{};
    gethostname(host.data(), host.size() - 1);
    NewGateway gateway{.id = as_key(split(host.data(), '.').front()),
                       .model_dir = absolute_or_empty(options.target.model.folder)};
    if (gateway.id.empty() || gateway.id == "bridge" || gateway.id == "all") {
        gateway.id = "site";
    }
    // A container that has no zone, or only a file without a name, must not fix the site to UTC.
    const bool has_zone =
        std::getenv("TZ") != nullptr || std::filesystem::is_symlink("/etc/localtime");
    if (const auto zone = TimeZone::of_system();
        has_zone && zone && TimeZone::named(zone->name())) {
        gateway.timezone = zone->name();
    }
    return gateway;
}

std::expected<Addition, std::string> addition_for(const ScanOptions& options,
                                                  const std::vector<Sighting>& found) {
    const std::string& file = *options.output;
    if (const auto allowed = can_replace_file(file); !allowed) {
        return std::unexpected(allowed.error());
    }
    std::error_code ignored;
    const auto saved = std::filesystem::exists(file, ignored) ? read_file(file) : std::string{};
    if (!saved) {
        return std::unexpected(fmt::format("cannot read {}: {}; check its permissions",
                                           printable(file), saved.error()));
    }
    return add_to_configuration(*saved, file, read_environment(), new_displays(options, found),
                                new_gateway(options));
}

}  // namespace

void check_scan_output(const ScanOptions& options) {
    if (const auto addition = addition_for(options, {}); !addition) {
        throw UsageError{fmt::format("{}\nNothing was sent, and the file is unchanged.",
                                     trim(addition.error()))};
    }
}

void print_found(const ScanOptions& options, const std::vector<Sighting>& found) {
    print_line(new_configuration(new_displays(options, found), new_gateway(options)));
}

Exit save_found(const ScanOptions& options, const std::vector<Sighting>& found) {
    const std::string file = printable(*options.output);
    auto addition = addition_for(options, found);
    if (addition && !addition->added.empty()) {
        if (const auto replaced = replace_file(*options.output, addition->saved); !replaced) {
            addition = std::unexpected(replaced.error());
        }
    }
    if (!addition) {
        print_problem(fmt::format(
            "{}\n{} is unchanged. This is what the scan has found:", trim(addition.error()), file));
        print_found(options, found);
        return Exit::failed;
    }
    if (!addition->known.empty()) {
        print_line(fmt::format("{} already has {}.", file, join(addition->known)));
    }
    if (!addition->added.empty()) {
        print_line(fmt::format("Added {} to {}.", join(addition->added), file));
    }
    return Exit::done;
}

}  // namespace d2m
