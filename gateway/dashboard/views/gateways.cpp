#include "gateway/dashboard/views/gateways.hpp"

#include "support/text.hpp"

namespace d2m::dashboard {
namespace {

constexpr std::size_t gateways_per_page = 24;
constexpr std::size_t most_ports_shown = 50;
constexpr std::size_t most_alerts = 3;

/// Without the broker no gateway is to blame.
bool is_in_trouble(const Fleet& fleet, const SeenGateway& gateway) {
    const Freshness freshness = freshness_of_gateway(fleet, gateway);
    return freshness.cause == Freshness::Cause::gateway_down ||
           (freshness.is_live() &&
            !(gateway.health->reload_error.empty() && gateway.health->state_error.empty()));
}

Document describe_gateway(const Fleet& fleet, const SeenGateway& gateway) {
    const Freshness freshness = freshness_of_gateway(fleet, gateway);
    return {{"id", gateway.key},
            {"freshness", describe(freshness)},
            {"version", gateway.info->version},
            {"displays", gateway.displays.size()},
            {"reload_error", freshness.is_live() ? gateway.health->reload_error : ""},
            {"state_error", freshness.is_live() ? gateway.health->state_error : ""}};
}

Document worst_ports_of(const SeenGateway& gateway) {
    std::vector<const HealthReport::Port*> ports;
    std::ranges::transform(gateway.health->ports, std::back_inserter(ports),
                           [](const auto& port) { return &port; });
    std::ranges::stable_sort(ports, std::greater{}, [](const HealthReport::Port* port) {
        return std::pair{!port->error.empty(), port->counters["timeouts"].value_or(0)};
    });
    Document described = Document::array();
    for (const HealthReport::Port* port : ports | std::views::take(most_ports_shown)) {
        described.push_back(describe_port(*port));
    }
    return described;
}

}  // namespace

std::vector<const SeenGateway*> gateways_for(const Fleet& fleet, const Query& query) {
    std::vector<const SeenGateway*> gateways;
    for_each_gateway(fleet, [&](const SeenGateway& gateway) {
        if (query.gateway.empty() || gateway.key == query.gateway) {
            gateways.push_back(&gateway);
        }
    });
    std::ranges::stable_sort(gateways, {}, &SeenGateway::sort_key);
    return gateways;
}

Document describe_port(const HealthReport::Port& port) {
    Document described{{"name", port.name},
                       {"open", port.is_open == true},
                       {"error", or_null(port.error)},
                       {"load", or_null(std::optional{port.load.value_or(0)})}};
    for (const char* key : {"requests", "retries", "timeouts", "bad_frames"}) {
        described[key] = or_null(std::optional{port.counters[key].value_or(0)});
    }
    return described;
}

Document describe_gateways(const Fleet& fleet, const Query& query) {
    std::vector<const SeenGateway*> gateways = gateways_for(fleet, query);
    std::erase_if(gateways,
                  [&](const SeenGateway* each) { return !query.finds(to_lower(each->key)); });
    std::ranges::stable_partition(
        gateways, [&](const SeenGateway* each) { return is_in_trouble(fleet, *each); });
    const Window window{gateways.size(), query.page, gateways_per_page};
    Document items = Document::array();
    for (std::size_t each = window.first; each < window.end; ++each) {
        const SeenGateway& gateway = *gateways[each];
        const bool is_live = freshness_of_gateway(fleet, gateway).is_live();
        Document& item = items.emplace_back(describe_gateway(fleet, gateway));
        item["ports"] = is_live ? worst_ports_of(gateway) : Document::array();
        item["port_count"] = is_live ? gateway.health->ports.size() : 0;
    }
    return {{"window", window.describe()}, {"items", std::move(items)}};
}

Document describe_troubled_gateways(const Fleet& fleet, const Query& query) {
    Document items = Document::array();
    std::size_t total = 0;
    for (const SeenGateway* gateway : gateways_for(fleet, query)) {
        if (is_in_trouble(fleet, *gateway) && ++total <= most_alerts) {
            items.push_back(describe_gateway(fleet, *gateway));
        }
    }
    return {{"total", total}, {"items", std::move(items)}};
}

}  // namespace d2m::dashboard
