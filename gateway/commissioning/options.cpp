#include "gateway/commissioning/options.hpp"

#include <set>

#include "adapters/loading/catalogue.hpp"
#include "gateway/config/access_config.hpp"
#include "support/log.hpp"
#include "support/text.hpp"
#include "support/text_file.hpp"

namespace d2m {
namespace {

Catalogue catalogue_argument(const std::string& folder) {
    Catalogue catalogue;
    Problems problems;
    if (!folder.empty()) {
        catalogue.add_folder(folder, origin_named("--model-dir"), problems);
    }
    if (problems.count() > 0) {
        throw UsageError{problems.report()};
    }
    for (const std::string& warning : problems.warnings()) {
        log::write(log::Level::warning, warning);
    }
    return catalogue;
}

}  // namespace

std::shared_ptr<const Model> with_something_to_read(std::shared_ptr<const Model> model) {
    if (!model->lead_attribute()) {
        throw UsageError{fmt::format(
            "model {} has nothing that can be read; try the display with a command instead",
            model->name)};
    }
    return model;
}

std::vector<std::shared_ptr<const Model>> all_models_argument(const std::string& folder) {
    Catalogue catalogue = catalogue_argument(folder);
    Problems warned_of;
    std::vector<std::shared_ptr<const Model>> all;
    for (const std::string& name : catalogue.names()) {
        if (auto model = catalogue.find(name, origin_named(name), warned_of)) {
            all.push_back(std::move(model));
        }
    }
    return all;
}

std::shared_ptr<const Model> model_argument(const ModelOptions& options) {
    Problems problems;
    auto model =
        catalogue_argument(options.folder).find(options.name, origin_named("--model"), problems);
    if (!model) {
        throw UsageError{problems.report()};
    }
    return model;
}

Duration duration_argument(std::string_view flag, std::string_view text) {
    const auto duration = parse_duration(text);
    if (!duration) {
        throw UsageError{fmt::format("{}: {} is not a duration; give it a unit, as in 500ms or 10s",
                                     flag, quote(text))};
    }
    return *duration;
}

LineFormat line_argument(const LineOptions& options, const Model& model) {
    const auto& [baud, parity, stop_bits] = options;
    if (baud && !is_baud_rate(*baud)) {
        throw UsageError{fmt::format(
            "--baud: {} is not a standard baud rate; use one such as 4800, 9600 or 115200", *baud)};
    }
    const auto& names = parity_names();
    const auto named = std::ranges::find(names, to_lower(parity.value_or("")));
    if (parity && named == names.end()) {
        throw UsageError{fmt::format("--parity: {} is not a parity; use one of: {}", quote(*parity),
                                     join(names))};
    }
    if (stop_bits && stop_bits != 1 && stop_bits != 2) {
        throw UsageError{fmt::format("--stop-bits: a line cannot have {}; use 1 or 2", *stop_bits)};
    }
    return {baud.value_or(model.line.baud),
            parity ? static_cast<Parity>(named - names.begin()) : model.line.parity,
            stop_bits.value_or(model.line.stop_bits)};
}

std::string file_argument(std::string_view flag, const std::string& path) {
    auto text = read_text_file(path);
    if (!text) {
        throw UsageError{fmt::format("{}cannot read {}: {}; check its path and permissions",
                                     flag.empty() ? "" : fmt::format("{}: ", flag), printable(path),
                                     text.error())};
    }
    return std::move(*text);
}

std::optional<std::string> password_argument(const AccessOptions& options) {
    if (options.password_file.empty()) {
        return options.password;
    }
    const std::string text = file_argument("--password-file", options.password_file);
    return text.substr(0, text.find('\n'));
}

DisplayAccess access_argument(const AccessOptions& options, const PortAddress& port,
                              const Model& model) {
    DisplayAccess access{options.is_lan.value_or(is_own_lan_port(port, model)), options.username,
                         password_argument(options)};
    if (const auto objection = objection_to(access, port, model)) {
        throw UsageError{objection->cause_and_fix};
    }
    return access;
}

PortConfig target_argument(const TargetOptions& options, const std::shared_ptr<const Model>& model,
                           bool may_broadcast) {
    const Addressing& ids = model->addresses;
    const int id = options.address.value_or(ids.lowest);
    if (!ids.has(id) && !(may_broadcast && id == ids.broadcast)) {
        throw UsageError{fmt::format("--address: {} is not a monitor ID of model {}; use {} to {}",
                                     id, model->name, ids.lowest, ids.highest)};
    }
    auto address = parse_port(options.port, *model, "");
    if (!address) {
        throw UsageError{"--port: " + address.error()};
    }
    PortConfig port = make_port(std::move(*address), line_argument(options.line, *model));
    port.bus.polls = false;
    DisplaySettings& display = port.bus.displays.emplace_back(
        default_settings("display", model, static_cast<Address>(id)));
    display.access = access_argument(options.access, port.address, *model);
    if (options.reply_timeout) {
        display.timing.reply_timeout = duration_argument("--reply-timeout", *options.reply_timeout);
    }
    return port;
}

std::vector<Address> addresses_argument(std::string_view flag, std::string_view text,
                                        const Addressing& allowed) {
    std::set<Address> addresses;
    for (const std::string_view part : split(text, ',')) {
        const auto ends = split(part, '-');
        const auto first = parse_integer(ends.front(), allowed.lowest, allowed.highest);
        const auto last = parse_integer(ends.back(), first.value_or(0), allowed.highest);
        if (!first || !last || ends.size() > 2) {
            throw UsageError{fmt::format(
                "{}: {} is not a list of monitor IDs from {} to {}; write it as 1, 1-4 or 1,3,7",
                flag, quote(text), allowed.lowest, allowed.highest)};
        }
        for (int address = *first; address <= *last; ++address) {
            addresses.insert(static_cast<Address>(address));
        }
    }
    if (allowed.broadcast && addresses.contains(*allowed.broadcast)) {
        throw UsageError{
            fmt::format("{}: {} is the broadcast address; leave it out", flag, *allowed.broadcast)};
    }
    return {addresses.begin(), addresses.end()};
}

}  // namespace d2m
