#include "gateway/tasks/scan_plan.hpp"

#include <algorithm>
#include <map>

#include <fmt/core.h>

#include "adapters/protocol.hpp"

namespace d2m {
namespace {

constexpr Address last_usual_id = 9;
/// A model with a higher `order` comes even after the second tries for the others.
constexpr int last_early_order = 500;
/// Longer than any built-in model's gap, so that the wait for a reply is the gap as well.
constexpr Duration quick_patience = 1500ms;
/// Long enough for one lost packet, which TCP sends again after a second.
constexpr Duration quick_connect_timeout = 1200ms;

bool is_on_own_port(const Pass& pass) {
    const auto* tcp = std::get_if<TcpAddress>(&pass.port.address);
    return tcp != nullptr && tcp->kind == PortKind::tcp &&
           std::ranges::any_of(pass.family.models,
                               [&](const auto& model) { return model->tcp_port == tcp->port; });
}

bool logs_in(const Pass& pass) {
    return pass.port.bus.displays.front().login() != nullptr;
}

std::vector<Address> addresses_for(const Family& family, const ScanStyle& style) {
    const Model& model = *family.plainest();
    std::vector<Address> addresses{model.addresses.lowest};
    if (style.addresses && model.addresses.highest > model.addresses.lowest) {
        addresses = *style.addresses;
    } else if (!style.is_quick && (!model.signature.only_default_address ||
                                   (style.is_named && model.signature.is_last_resort))) {
        while (addresses.back() < last_usual_id) {
            addresses.push_back(static_cast<Address>(addresses.back() + 1));
        }
    }
    std::erase_if(addresses, [&](Address address) { return !family.has_address(address); });
    return addresses;
}

void set_timeouts(Pass& pass, const ScanStyle& style) {
    Timing& timing = pass.port.bus.displays.front().timing;
    timing.reply_timeout = style.reply_timeout.value_or(
        pass.model().signature.reply_timeout.value_or(timing.reply_timeout));
    if (style.is_quick) {
        pass.port.bus.patience = style.reply_timeout.value_or(quick_patience);
        pass.port.connect_timeout = style.reply_timeout.value_or(quick_connect_timeout);
    }
}

/// Whatever is on a line hears every family's requests, so all keep the strictest gap. On a
/// display's own LAN port, a quick scan counts only the models that use that port.
void share_gaps(std::vector<Pass>& passes, bool is_quick) {
    std::map<std::string, Duration> by_port;
    Duration strictest{};
    for (const Pass& pass : passes) {
        for (const auto& model : pass.family.models) {
            strictest = std::max(strictest, model->timing.poll_gap);
            Duration& own = by_port[pass.port.bus.port];
            if (is_on_own_port(pass)) {
                own = std::max(own, model->timing.poll_gap);
            }
        }
    }
    for (Pass& pass : passes) {
        pass.port.bus.displays.front().timing.gap =
            is_quick && is_on_own_port(pass) ? by_port[pass.port.bus.port] : strictest;
    }
}

/// Not if the user has chosen a speed.
void add_other_speeds(std::vector<Pass>& passes) {
    for (Pass pass : std::vector{passes}) {
        const Model& model = pass.model();
        if (model.signature.other_baud && pass.port.bus.sets_speed() &&
            pass.port.bus.line == model.line) {
            pass.port.bus.line.baud = *model.signature.other_baud;
            passes.push_back(std::move(pass));
        }
    }
}

/// Where IDs start at 0, installers often count from 1 all the same.
void add_second_choices(std::vector<Pass>& passes) {
    for (Pass pass : std::vector{passes}) {
        if (pass.addresses == std::vector<Address>{0} && pass.family.has_address(1) &&
            !pass.model().signature.only_default_address) {
            pass.addresses = {1};
            passes.push_back(std::move(pass));
        }
    }
}

auto place_in_quick_scan(const Pass& pass) {
    const Model& model = pass.model();
    const bool is_usual = pass.addresses.front() == model.addresses.lowest;
    const bool is_first_on_its_port = logs_in(pass) && !is_on_own_port(pass);
    const bool has_other_speed = pass.port.bus.line.baud == model.signature.other_baud;
    return std::tuple{!is_on_own_port(pass),
                      !is_first_on_its_port,
                      model.signature.order > last_early_order,
                      has_other_speed,
                      model.signature.is_last_resort,
                      !is_usual,
                      model.signature.order};
}

}  // namespace

Duration Pass::time_per_address() const {
    const Duration timeout = port.bus.reply_timeout(port.bus.displays.front());
    return port.bus.patience ? timeout : timeout + std::max(timeout, port.bus.gaps().poll_to_poll);
}

std::string Pass::describe() const {
    return fmt::format("{}{}", model().describes_frames() ? model().name : model().protocol->name,
                       port.bus.sets_speed() ? fmt::format(" at {} baud", port.bus.line.baud) : "");
}

bool fits_port(const Model& model, std::string_view port) {
    return model.protocol->wire.has_value() == is_hdmi_port(port) && parse_port(port, model, "");
}

ScanPlan plan_scan(std::vector<std::shared_ptr<const Model>> models, const PortFor& port_for,
                   ScanStyle style) {
    std::erase_if(models, [&](const auto& model) {
        return model->signature.only_when_named && !style.is_named;
    });
    std::vector<Pass> passes;
    for (const Family& family : families_of(std::move(models))) {
        set_timeouts(passes.emplace_back(
                         Pass{family, port_for(family.plainest()), addresses_for(family, style)}),
                     style);
    }
    add_other_speeds(passes);
    share_gaps(passes, style.is_quick);
    std::erase_if(passes, [](const Pass& pass) { return pass.addresses.empty(); });
    // A display that expects a login would take any other family's request for a wrong password.
    if (!style.is_quick) {
        std::ranges::stable_sort(passes, {}, [](const Pass& pass) {
            return std::pair{!logs_in(pass), pass.model().signature.is_last_resort};
        });
    } else {
        if (!style.addresses) {
            add_second_choices(passes);
        }
        std::ranges::stable_sort(passes, {}, place_in_quick_scan);
    }
    return {std::move(style), std::move(passes)};
}

std::vector<int> lan_ports_of(const std::vector<std::shared_ptr<const Model>>& models) {
    std::map<int, int> uses;
    std::vector<int> ports;
    for (const auto& model : models) {
        if (model->tcp_port && ++uses[*model->tcp_port] == 1) {
            ports.push_back(*model->tcp_port);
        }
    }
    std::ranges::stable_sort(ports, std::greater{}, [&](int port) { return uses[port]; });
    return ports;
}

}  // namespace d2m
