#include "gateway/cli/direct_port.hpp"

#include <algorithm>

#include "gateway/bus/offline_reason.hpp"
#include "gateway/cli/progress.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

/// Enough for an exchange, the longest gap, and a last save that goes unanswered.
constexpr Duration time_to_finish = 6s;

/// The lines of a checklist for a model that stays silent on a port.
std::string things_to_check(const Model& model, const BusSettings& bus) {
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
            model.power_saving_menu.empty() ? "power-saving" : quote(model.power_saving_menu)));
    return list;
}

}  // namespace

DirectPort::DirectPort(EventLoop& loop, PortConfig config)
    : loop_(&loop),
      bus_(std::move(config.bus)),
      driver_(loop, bus_, config.address, [this](const Events& events) {
          if (first_request_ == never && display().counters().requests > 0) {
              first_request_ = read_clock();
          }
          if (handle_ && (handle_(events) || bus().has_stopped())) {
              handle_ = nullptr;
              loop_->stop();
          }
      }) {
    loop.on_termination([this] {
        interrupted_ = true;
        bus_.stop(read_clock() + time_to_finish);
        driver_.turn();
    });
}

DirectPort::~DirectPort() {
    loop_->on_termination([] {});
}

void DirectPort::wait(const std::function<void()>& start,
                      std::function<bool(const Events&)> handle) {
    handle_ = std::move(handle);
    loop_->post([this, start] {
        start();
        driver_.turn();
    });
    loop_->run();
}

void DirectPort::read(std::span<const AttributeId> attributes) {
    Progress progress;
    const TimePoint start = read_clock();
    std::size_t total = 0;
    const auto submit = [&] {
        for (const AttributeId id : attributes) {
            bus_.submit(0, Refresh{id}, read_clock());
        }
        if (attributes.empty()) {
            bus_.submit(0, Refresh{}, read_clock());
        }
    };
    wait(submit, [&](const Events& /*events*/) {
        const std::size_t open = display().open_reads();
        total = std::max(total, open);
        if (const auto done = static_cast<int>(total - open); done > 0 && open > 0) {
            progress.show(
                fmt::format("Read {} of {}, {}", done, total,
                            time_left((read_clock() - start) * static_cast<int>(open) / done)));
        }
        // A port that will not open is not worth the bus's further tries.
        return display().open_reads() == 0 ||
               (!bus().port_is_open() && display().counters().requests == 0 &&
                bus().open_failures() > 0);
    });
}

void DirectPort::write(const Command& command,
                       const std::function<void(const Result&)>& on_result) {
    std::size_t open = command.assignments.size();
    wait([&] { bus_.submit(0, command, read_clock()); },
         [&](const Events& events) {
             for (const DisplayEvent& event : events.displays) {
                 if (const auto* result = std::get_if<Result>(&event.what)) {
                     on_result(*result);
                     --open;
                 }
             }
             return open == 0;
         });
}

void DirectPort::pause(Duration duration) {
    Timer timer{*loop_, [this] { driver_.turn(); }};
    const TimePoint until = read_clock() + duration;
    timer.set(until);
    wait([] {}, [&](const Events& /*events*/) { return read_clock() >= until; });
}

void DirectPort::finish() {
    if (display().responding() || display().counters().timeouts == 0) {
        wait([&] { bus_.stop(read_clock() + time_to_finish); },
             [](const Events& /*events*/) { return false; });
    }
}

Answered DirectPort::ask(Request request) {
    Answered answered;
    wait([&] { bus_.ask(std::move(request)); },
         [&](const Events& events) {
             answered = events.answered.value_or(Answered{});
             return events.answered.has_value();
         });
    return answered;
}

Symptom DirectPort::symptom_of(Address address) {
    Timer timer{*loop_, [this] { driver_.turn(); }};
    const TimePoint until =
        first_request_ == never ? long_ago : first_request_ + time_for_late_replies;
    timer.set(until);
    wait([] {},
         [&](const Events& /*events*/) {
             return read_clock() >= until || !bus().port_is_open() || display().responding() ||
                    bus().symptom_of(address).kind > Symptom::Kind::garbage;
         });
    return bus().symptom_of(address);
}

std::string DirectPort::explain_silence() {
    if (interrupted_) {
        return "Interrupted.";
    }
    const DisplaySettings& settings = display().settings();
    const Symptom::Kind symptom = symptom_of(settings.address).kind;
    std::string explanation = bus().explain_silence(settings);
    if (!bus().port_error().empty() || symptom > Symptom::Kind::unreached) {
        return explanation;
    }
    return fmt::format("{}\nNothing answered as monitor ID {} on {}. Check:\n{}", explanation,
                       settings.address, printable(bus().settings().port),
                       things_to_check(*settings.model, bus().settings()));
}

}  // namespace d2m
