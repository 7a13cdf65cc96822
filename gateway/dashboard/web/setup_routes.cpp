#include "gateway/dashboard/fleet/freshness.hpp"
#include "gateway/dashboard/web/router.hpp"
#include "support/editing/toml_json.hpp"

namespace d2m::dashboard {
namespace {

using httplib::Request;
using httplib::Response;

void answer_sites(const Context& context, const Request& /*request*/, Response& response) {
    const auto fleet = context.fleet();
    Document sites = Document::array();
    for_each_gateway(*fleet, [&](const SeenGateway& gateway) {
        sites.push_back({{"id", gateway.key},
                         {"online", freshness_of_gateway(*fleet, gateway).is_live()},
                         {"has_setup", gateway.info->has_setup},
                         {"displays", gateway.info->displays.size()}});
    });
    answer_json(response, text_of(sites));
}

/// Those that a preset could set on any of a gateway's displays.
void answer_attributes(const Context& context, const Request& request, Response& response) {
    const auto fleet = context.fleet();
    std::set<const Abilities*> kinds;
    Document attributes = Document::array();
    for_each_display(*fleet, [&](const Placed& placed) {
        if (placed.gateway->key == request.get_param_value("gateway") &&
            kinds.insert(placed.display->info->abilities.get()).second) {
            attributes.push_back(
                member_of(parse_document(placed.display->info->payload()), "attributes"));
        }
    });
    answer_json(response, text_of(attributes));
}

void answer_setup_request(const Context& context, const Request& request, Response& response) {
    const Document body = parse_document(request.body);
    if (const auto late = check_age(context, body)) {
        answer(response, *late);
        return;
    }
    const auto fleet = context.fleet();
    const auto transaction = context.feed->use_relay([&](Relay& relay) {
        return relay.add({text_in(body, "gateway"), text_in(body, "operation"),
                          json_member(ordered_body_of(request), "request")},
                         context.caller, *fleet, read_clock());
    });
    answer_result(response, transaction,
                  [](const std::string& id) { return text_of({{"transaction", id}}); });
}

void answer_setup_response(const Context& context, const Request& request, Response& response) {
    const auto latest = context.feed->use_relay([&](Relay& relay) {
        return relay.look(request.get_param_value("transaction"), context.caller, read_clock());
    });
    answer_result(response, latest, std::identity{});
}

void answer_swap_dismissal(const Context& context, const Request& request, Response& response) {
    const Document body = parse_document(request.body);
    const Target target{text_in(body, "gateway"), text_in(body, "key")};
    if (context.swaps == nullptr || !find_display(*context.fleet(), target.gateway, target.name)) {
        answer(response, 404, "There is no such display.");
        return;
    }
    context.swaps->dismiss(target);
    answer(response, 202, "Dismissed.");
}

}  // namespace

void add_setup_routes(Router& router) {
    router.get("/api/page/sites", Need::operator_role, answer_sites);
    router.get("/api/page/attributes", Need::operator_role, answer_attributes);
    router.post("/api/page/setup", Need::operator_role, answer_setup_request);
    router.get("/api/page/setup", Need::operator_role, answer_setup_response);
    router.post("/api/page/dismiss-swap", Need::admin, answer_swap_dismissal);
}

}  // namespace d2m::dashboard
