#include "gateway/commissioning/scan_options.hpp"

#include <fmt/core.h>

#include "gateway/config/access_config.hpp"
#include "gateway/tasks/network_range.hpp"

namespace d2m {
namespace {

using Models = std::vector<std::shared_ptr<const Model>>;

/// Of the options for a login, a model gets those that it has a use for.
PortConfig port_to_scan(TargetOptions target, const std::shared_ptr<const Model>& model) {
    if (!target.model.name.empty()) {
        return target_argument(target, model);
    }
    const AccessOptions given = target.access;
    target.access = {model->login != nullptr && !model->is_lan_only ? given.is_lan : std::nullopt};
    PortConfig port = target_argument(target, model);
    DisplayAccess& access = port.bus.displays.front().access;
    const DisplayAccess with_login{
        access.is_lan, model->login != nullptr && model->login->has_username ? given.username : "",
        password_argument(given)};
    // An optional login gets no guess, since a wrong one can block the display.
    if (model->login != nullptr && !objection_to(with_login, port.address, *model)) {
        access = with_login;
    }
    return port;
}

ScanPlan plan_argument(const ScanOptions& options, const TargetOptions& target, Models models) {
    const auto is_usable = [&](const auto& model) { return fits_port(*model, target.port); };
    if (std::ranges::any_of(models, is_usable)) {
        std::erase_if(models, std::not_fn(is_usable));
    }
    ScanStyle style{.is_quick = options.is_quick || options.network,
                    .is_named = !target.model.name.empty()};
    Addressing any{.lowest = 0xFF, .highest = 0};
    for (const auto& model : models) {
        any = {std::min(any.lowest, model->addresses.lowest),
               std::max({any.highest, model->addresses.highest, Address{1}})};
    }
    if (options.addresses) {
        style.addresses = addresses_argument("--address", *options.addresses,
                                             options.network ? Addressing{0, 9999} : any);
    }
    if (target.reply_timeout) {
        style.reply_timeout = duration_argument("--reply-timeout", *target.reply_timeout);
    }
    return plan_scan(
        std::move(models), [&](const auto& model) { return port_to_scan(target, model); }, style);
}

}  // namespace

Models models_to_scan(const ScanOptions& options) {
    const ModelOptions& named = options.target.model;
    if (!named.name.empty()) {
        return {with_something_to_read(model_argument(named))};
    }
    Models models = all_models_argument(named.folder);
    std::erase_if(models, [](const auto& model) { return !model->lead_attribute(); });
    return models;
}

ScanPlan plan_port_scan(const ScanOptions& options, Models models) {
    return plan_argument(options, options.target, std::move(models));
}

NetworkPlan plan_network_scan(const ScanOptions& options, const Models& models) {
    auto hosts = hosts_in(*options.network);
    if (!hosts) {
        throw UsageError{"--network: " + hosts.error()};
    }
    std::vector<ScanPlan> plans;
    for (const int port : lan_ports_of(models)) {
        Models on_port = models;
        std::erase_if(on_port, [&](const auto& model) { return model->tcp_port != port; });
        TargetOptions target = options.target;
        target.port = fmt::format("tcp://{}:{}", hosts->front(), port);
        plans.push_back(plan_argument(options, target, on_port));
    }
    if (plans.empty()) {
        throw UsageError{
            fmt::format("model {} has no LAN port of its own; give its serial server with --port",
                        models.front()->name)};
    }
    return {std::move(*hosts), lan_ports_of(models), std::move(plans)};
}

}  // namespace d2m
