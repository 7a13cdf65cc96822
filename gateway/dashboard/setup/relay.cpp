#include "gateway/dashboard/setup/relay.hpp"

#include <fmt/format.h>

#include "gateway/dashboard/fleet/freshness.hpp"
#include "support/crypto.hpp"
#include "support/editing/toml_json.hpp"
#include "support/text.hpp"

namespace d2m::dashboard {
namespace {

/// Long work reports its progress every second.
constexpr Duration longest_silence = 10s;
constexpr Duration time_to_go_out = 3s;
constexpr Duration time_to_fetch = 10min;
constexpr std::ptrdiff_t most_errands_of_one_caller = 64;
constexpr std::size_t most_errands = 256;
constexpr std::size_t largest_errand = std::size_t{120} * 1024;

constexpr auto for_operators =
    std::to_array<std::string_view>({"config", "edit", "undo", "revisions", "backup", "cancel"});
constexpr auto for_admins =
    std::to_array<std::string_view>({"ports", "models", "scan", "verify", "identify"});

std::optional<Denied> obstacle_to_setup(const Fleet& fleet, const std::string& id) {
    const SeenGateway* gateway = fleet.gateways.find(id);
    if (!fleet.broker.is_connected) {
        return Denied{503, "The dashboard has no connection to the broker."};
    }
    if (gateway == nullptr) {
        return Denied{404, fmt::format("There is no gateway {}.", quote(id))};
    }
    if (!freshness_of_gateway(fleet, *gateway).is_live()) {
        return Denied{503, fmt::format("The gateway {} is offline.", id)};
    }
    if (!gateway->info->has_setup) {
        return Denied{409, fmt::format("The gateway {} does not have [setup] switched on.", id)};
    }
    return std::nullopt;
}

}  // namespace

std::optional<Denied> Relay::check(const Request& request, const Caller& caller) const {
    const auto is_among = [&](const auto& names) {
        return std::ranges::count(names, request.operation) > 0;
    };
    if (!request.body.is_object() || !(is_among(for_operators) || is_among(for_admins))) {
        return Denied{400, "A request needs a gateway, a known operation and an object."};
    }
    if (caller.role == Role::admin) {
        return std::nullopt;
    }
    bool is_allowed = is_among(for_operators);
    for (const auto& [table, entries] : json_member(request.body, "patch").items()) {
        is_allowed = is_allowed && (table == "presets" || table == "schedules");
    }
    if (request.operation == "cancel") {
        const Json& target = json_member(request.body, "target");
        const auto found = errands_.find(target.is_string() ? target : "");
        is_allowed = found != errands_.end() && found->second.owner == caller.name;
    }
    return is_allowed ? std::nullopt
                      : std::optional{Denied{403, "Only an admin may set up displays and groups."}};
}

/// The oldest of the caller's finished requests makes way.
bool Relay::make_room(const Caller& caller, TimePoint now) {
    std::erase_if(errands_,
                  [&](const auto& each) { return each.second.heard_at + time_to_fetch < now; });
    const auto is_own = [&](const auto& each) { return each.second.owner == caller.name; };
    if (errands_.size() < most_errands &&
        std::ranges::count_if(errands_, is_own) < most_errands_of_one_caller) {
        return true;
    }
    const auto age_of = [&](const auto& each) {
        const Errand& errand = each.second;
        const bool has_ended = errand.is_over || errand.heard_at + longest_silence < now;
        return has_ended && (is_own(each) || errands_.size() >= most_errands) ? errand.heard_at
                                                                              : never;
    };
    const auto oldest = std::ranges::min_element(errands_, {}, age_of);
    if (age_of(*oldest) == never) {
        return false;
    }
    errands_.erase(oldest);
    return true;
}

std::expected<std::string, Denied> Relay::add(Request request, const Caller& caller,
                                              const Fleet& fleet, TimePoint now) {
    for (const auto& denied : {check(request, caller), obstacle_to_setup(fleet, request.gateway)}) {
        if (denied) {
            return std::unexpected(*denied);
        }
    }
    std::string transaction = "dashboard-" + random_hex(12);
    request.body["transaction"] = transaction;
    request.body["by"] = caller.name;
    // Only the gateway knows what an undo would touch.
    if (caller.role != Role::admin &&
        (request.operation == "edit" || request.operation == "undo")) {
        request.body["tables"] = {"presets", "schedules"};
    }
    std::string payload = serialise(request.body);
    if (payload.size() > largest_errand) {
        return std::unexpected(Denied{413, "The change is too large. Make it in several parts."});
    }
    if (!make_room(caller, now)) {
        return std::unexpected(Denied{503, "Too many requests are open. Try again later."});
    }
    errands_[transaction] = {.gateway = request.gateway,
                             .owner = caller.name,
                             .topic_end = "/request/" + request.operation,
                             .payload = std::move(payload),
                             .heard_at = now};
    return transaction;
}

void Relay::give_up(Errand& errand, const std::string& reason) {
    errand.response = serialise(Json{{"status", "error"}, {"error", reason}});
    errand.payload.clear();
    errand.is_over = true;
}

std::expected<std::string, Denied> Relay::look(const std::string& transaction, const Caller& caller,
                                               TimePoint now) {
    const auto found = errands_.find(transaction);
    if (found == errands_.end() || found->second.owner != caller.name ||
        !caller.sees(found->second.gateway)) {
        return std::unexpected(Denied{
            404,
            "The dashboard has lost the request, so it may or may not have been carried out."});
    }
    Errand& errand = found->second;
    if (!errand.is_over && now > errand.heard_at + longest_silence) {
        give_up(errand, fmt::format("the gateway {} does not answer, so it may or may not have "
                                    "acted. If it is running, check that the broker lets it and "
                                    "the dashboard use {}#",
                                    errand.gateway, root_));
    }
    return errand.response;
}

std::optional<BrokerRequest::What> Relay::next(RequestId id, TimePoint now) {
    for (Errand& errand : errands_ | std::views::values) {
        if (!errand.payload.empty() && now > errand.heard_at + time_to_go_out) {
            give_up(errand, "it was not sent, since the broker was too slow");
        }
        if (errand.payload.empty()) {
            continue;
        }
        if (!std::exchange(is_subscribed_, true)) {
            return Subscribe{root_ + "+/response/+"};
        }
        errand.id = id;
        return Message{root_ + errand.gateway + errand.topic_end,
                       std::exchange(errand.payload, {})};
    }
    return std::nullopt;
}

void Relay::completed(RequestId id, const std::string& error) {
    for (Errand& errand : errands_ | std::views::values) {
        if (errand.id == id && !error.empty()) {
            give_up(errand, fmt::format("the broker refused it ({}); let the dashboard's account "
                                        "publish to {}+/request/+",
                                        error, root_));
        }
    }
}

bool Relay::take(const Message& message, TimePoint now) {
    if (!message.topic.starts_with(root_)) {
        return false;
    }
    const Document response = parse_document(message.payload);
    const auto found = errands_.find(text_in(response, "transaction"));
    if (found != errands_.end() && !found->second.is_over &&
        message.topic.starts_with(root_ + found->second.gateway + "/")) {
        found->second.response = message.payload;
        found->second.heard_at = now;
        found->second.is_over = text_in(response, "status") != "progress";
    }
    return true;
}

void Relay::disconnected() {
    is_subscribed_ = false;
    for (Errand& errand : errands_ | std::views::values) {
        if (!errand.is_over) {
            give_up(errand,
                    errand.payload.empty()
                        ? "the dashboard has lost the broker, so the gateway may or may not "
                          "have acted"
                        : "it was not sent, since the dashboard has lost the broker");
        }
    }
}

}  // namespace d2m::dashboard
