#include "gateway/cli/commissioning/direct_port.hpp"

#include <algorithm>

#include "adapters/protocol.hpp"
#include "gateway/bus/display/offline_reason.hpp"
#include "gateway/cli/progress.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

/// Enough for an exchange, the longest gap, and a last save that goes unanswered.
constexpr Duration time_to_finish = 6s;

/// The lines of a checklist for a model that stays silent on a port.
std::string things_to_check(const Model& model, const PortSettings& bus) {
    std::string list;
    const auto add = [&](std::string_view what, const std::string& advice) {
        list += fmt::format("  - {}: {}\n", what, printable(advice));
    };
    if (!model.cable.empty()) {
        add(bus.is_network() ? "the cable, behind a serial server" : "the cable",
            fmt::format("the {} needs {}", model.product, model.cable));
    }
    add("the baud rate",
        bus.sets_speed() ? fmt::format("{} was tried; --baud tries another", bus.line.describe())
                         : fmt::format("a serial server must be set to {}", bus.line.describe()));
    add("the monitor ID", "it is in the display's menu; `display2mqtt scan` looks for it");
    add("power saving",
        fmt::format(
            "in deep standby a display stops listening; switch it on by hand, and change its {} "
            "menu",
            power_saving_menu_of(model)));
    return list;
}

/// A slow display looks like a dead one until its reply arrives.
class WaitForLateReply final : public Task {
public:
    explicit WaitForLateReply(TimePoint until) : until_(until) {}

    std::optional<Step> advance(const Outcome& outcome) override {
        const auto& [bus, display, results, answered, now] = outcome;
        const bool is_explained =
            !bus.port_is_open() || display.responding() ||
            bus.symptom_of(display.settings().address).kind > Symptom::Kind::garbage;
        return is_explained || now >= until_ ? std::nullopt
                                             : std::optional{Step{.not_before = now + 20ms}};
    }

private:
    TimePoint until_;
};

}  // namespace

DirectPort::DirectPort(const PortConfig& config)
    : loop_(time_to_finish), port_(loop_.ports.open(config, Port::Role::configured)) {}

void DirectPort::run(Task& task, std::function<void(const Result&)> on_result) {
    Progress progress;
    loop_.on_result = std::move(on_result);
    loop_.on_progress = [&] {
        if (display().counters().requests > 0) {
            first_request_ = std::min(first_request_, read_clock());
        }
        progress.show(loop_.runner.progress(task, read_clock()));
    };
    loop_.runner.start(task, DisplayHandle{port_, display().id()}, [](bool /*is_complete*/) {});
    loop_.run();
    loop_.on_progress = nullptr;
}

Answered DirectPort::run(std::vector<Order> orders, std::function<void(const Result&)> on_result) {
    SingleStep task{std::move(orders)};
    run(task, std::move(on_result));
    return task.answered;
}

void DirectPort::finish() {
    if (display().responding() || display().counters().timeouts == 0) {
        loop_.ports.stop(read_clock() + time_to_finish);
        loop_.run([&] { return bus().has_stopped(); });
    }
}

std::string DirectPort::explain_silence() {
    WaitForLateReply wait{first_request_ == never ? long_ago
                                                  : first_request_ + time_for_late_replies};
    run(wait);
    if (was_interrupted()) {
        return "Interrupted.";
    }
    const DisplaySettings& settings = display().settings();
    const Symptom::Kind symptom = bus().symptom_of(settings.address).kind;
    std::string explanation = bus().explain_silence(settings);
    if (!bus().port_error().empty() || symptom > Symptom::Kind::unreached ||
        settings.model->protocol->wire) {
        return explanation;
    }
    return fmt::format("{}\nNothing answered as monitor ID {} on {}. Check:\n{}", explanation,
                       settings.address, printable(bus().settings().port),
                       things_to_check(*settings.model, bus().settings()));
}

}  // namespace d2m
