#include "gateway/service/setup_desk.hpp"

#include "gateway/setup/reach.hpp"
#include "gateway/setup/reports.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

constexpr std::size_t most_open_requests = 32;
constexpr int requests_in_burst = 300;
constexpr Duration between_requests = 50ms;
constexpr Duration between_progress = 1s;
constexpr Duration between_reviews = 50ms;
constexpr Duration time_to_close = 3s;

}  // namespace

/// It has one of the three ways to be carried out, except for `cancel`.
struct SetupDesk::Operation {
    std::string_view name;
    std::string members;  ///< For `SetupRequest::check`.
    SetupAnswer (*read)(ConfigStore&, const SetupRequest&, const Config&) = nullptr;
    ConfigStore::Outcome (ConfigStore::*change)(const SetupRequest&) = nullptr;
    Prepared (*prepare)(const SetupRequest&, const Config&) = nullptr;
};

const SetupDesk::Operation* SetupDesk::find_operation(std::string_view name) {
    using Store = ConfigStore;
    using Asked = const SetupRequest&;
    static const std::vector<Operation> operations{
        {"config", "",
         [](Store& store, Asked, const Config& config) { return store.describe(config); }},
        {"revisions", "revision",
         [](Store& store, Asked request, const Config& config) {
             return store.list_revisions(request, config);
         }},
        {"ports", "",
         [](Store&, Asked, const Config& config) {
             return SetupAnswer{describe_ports(reachable_ports(config.setup))};
         }},
        {"models", "",
         [](Store&, Asked, const Config& config) {
             return SetupAnswer{describe_models(all_models_argument(config.model_dir))};
         }},
        {.name = "edit",
         .members = "patch{ revision dry_run? from tables[",
         .change = &Store::edit},
        {.name = "undo", .members = "revision current dry_run? tables[", .change = &Store::undo},
        {.name = "scan",
         .members = fmt::format("network quick? addresses {}", target_members),
         .prepare = prepare_scan},
        {.name = "verify", .members = "display", .prepare = prepare_verify},
        {.name = "backup", .members = "display with_position?", .prepare = prepare_backup},
        {.name = "identify", .members = "display settings{", .prepare = prepare_identify},
        {"cancel", "target"}};
    const auto found = std::ranges::find(operations, name, &Operation::name);
    return found != operations.end() ? &*found : nullptr;
}

std::optional<SetupError> SetupDesk::check(const SetupRequest& request,
                                           const Operation* operation) {
    const TimePoint now = read_clock();
    if (rested_at_ > now + (requests_in_burst * between_requests) ||
        (open_.size() >= most_open_requests && request.operation != "cancel")) {
        return SetupError{
            "there are too many requests; wait for the responses, and send at most 20 a second"};
    }
    rested_at_ = std::max(rested_at_, now) + between_requests;
    if (operation == nullptr) {
        return SetupError{
            fmt::format("there is no such operation; use one of: {}", setup_operations)};
    }
    if (close_by_ != never) {
        return SetupError{"the gateway is stopping"};
    }
    if (request.operation == "scan" && std::ranges::any_of(open_, [](const Open& open) {
            return open.request.operation == "scan";
        })) {
        return SetupError{"another scan is running; wait for it, or cancel it"};
    }
    return request.check(operation->members);
}

void SetupDesk::take(const std::string& operation, const Message& message) {
    if (message.retained || !is_topic_name(operation)) {
        return;
    }
    SetupRequest request{operation, message.payload};
    const Operation* known = find_operation(operation);
    if (auto error = check(request, known)) {
        respond(request, std::unexpected(std::move(*error)));
    } else if (operation == "cancel") {
        respond(request, cancel(json_member(request.body, "target")));
    } else {
        const auto place = open_.insert(
            open_.end(), {std::move(request), nullptr, read_clock() + (2 * between_progress)});
        parts_.background->add([this, place, known, config = parts_.gateway->config()] {
            return work_in_background(place, *known, *config);
        });
    }
    timer_.set(long_ago);
}

std::function<void()> SetupDesk::work_in_background(Place place, const Operation& operation,
                                                    const Config& config) {
    const SetupRequest& request = place->request;
    const auto answering = [&](SetupAnswer answer) {
        return [this, place, answer = std::move(answer)] { finish(place, answer); };
    };
    try {
        if (operation.read != nullptr) {
            return answering(operation.read(*parts_.store, request, config));
        }
        if (operation.prepare != nullptr) {
            Prepared start = operation.prepare(request, config);
            if (!start) {
                return answering(std::unexpected(start.error()));
            }
            return [this, place, start = std::move(*start)] { begin(place, start); };
        }
    } catch (const UsageError& error) {
        return answering(setup_error(without_flags(error.what())));
    }
    auto edited = (parts_.store->*operation.change)(request);
    if (!edited || !edited->config) {
        return answering(edited ? SetupAnswer{edited->data} : std::unexpected(edited.error()));
    }
    return [apply = parts_.prepare_change(std::move(*edited->config), request.text("by")),
            answer = answering(edited->data)] {
        apply();
        answer();
    };
}

void SetupDesk::begin(Place place, const Start& start) {
    auto work = place->ending.empty() ? start(parts_.gateway->site(), read_clock())
                                      : setup_error(place->ending);
    if (!work) {
        finish(place, std::unexpected(work.error()));
        return;
    }
    place->work = std::move(*work);
    place->progress_at = long_ago;
    review();
}

SetupAnswer SetupDesk::cancel(const Json& target) {
    const auto found = std::ranges::find_if(open_, [&](const Open& open) {
        return !target.is_null() && open.request.transaction == target &&
               find_operation(open.request.operation)->prepare != nullptr;
    });
    if (found == open_.end()) {
        return setup_error(
            "no scan, verify, backup or identify is running under the transaction that target "
            "names");
    }
    found->ending = "it was cancelled";
    if (found->work) {
        found->work->cancel();
    }
    return Json::object();
}

void SetupDesk::respond(const SetupRequest& request, const SetupAnswer& answer) const {
    Bridge& bridge = parts_.gateway->site().bridge();
    if (bridge.publish_response(request.operation, request.response(answer))) {
        return;
    }
    // A change that has been made must not pass for a failure.
    const bool has_acted = answer && (request.operation == "edit" || request.operation == "undo") &&
                           !request.is_set("dry_run");
    const SetupAnswer shorter =
        has_acted
            ? SetupAnswer{Json{{"revision", json_member(*answer, "revision")},
                               {"diff", "... too long for the broker\n"}}}
            : setup_error(
                  answer ? "the response is too large for the broker; raise its packet size limit"
                         : answer.error().text.substr(0, 300));
    bridge.publish_response(request.operation, request.response(shorter));
}

void SetupDesk::finish(Place place, const SetupAnswer& answer) {
    if (!place->is_given_up) {
        respond(place->request, answer);
    }
    open_.erase(place);
    timer_.set(long_ago);
}

void SetupDesk::review() {
    const TimePoint now = read_clock();
    for (auto next = open_.begin(); next != open_.end();) {
        const auto place = next++;
        if (place->work && place->work->is_over()) {
            finish(place,
                   place->ending.empty() ? place->work->answer() : setup_error(place->ending));
        } else if (now >= place->progress_at && !place->is_given_up &&
                   parts_.gateway->site().bridge().is_connected()) {
            place->progress_at = now + between_progress;
            parts_.gateway->site().bridge().publish_response(
                place->request.operation,
                place->request.progress(place->work ? place->work->progress(now) : Json::object()));
        }
    }
    timer_.set(open_.empty() ? never : now + between_reviews);
    parts_.gateway->turn_ports();
    if (on_closed_ && (open_.empty() || now >= close_by_)) {
        for (Open& open : open_) {
            open.is_given_up = true;
            respond(open.request, setup_error(open.work ? open.ending
                                                        : "the gateway is stopping, so this may or "
                                                          "may not have been carried out"));
        }
        std::exchange(on_closed_, nullptr)();
    }
}

void SetupDesk::close(std::function<void()> on_closed) {
    if (close_by_ != never) {
        return;
    }
    on_closed_ = std::move(on_closed);
    close_by_ = read_clock() + time_to_close;
    for (Open& open : open_) {
        open.ending = "the gateway is stopping";
        if (open.work) {
            open.work->cancel();
        }
    }
    review();
}

}  // namespace d2m
