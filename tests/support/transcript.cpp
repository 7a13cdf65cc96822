#include "tests/support/transcript.hpp"

#include "adapters/model/input.hpp"
#include "gateway/bus/bus.hpp"
#include "gateway/simulator/simulated_line.hpp"
#include "support/text.hpp"

namespace d2m::test {
namespace {

void reply_byte_by_byte(Bus& bus, const Transcript& transcript, std::size_t turn, TimePoint now) {
    for (const Byte byte :
         turn < transcript.turns.size() ? hex(transcript.turns[turn].reply) : Bytes{}) {
        bus.received(Bytes{byte}, now);
    }
}

/// Runs the bus until it has nothing more to do, with the transcript in the display's place.
std::string play(Bus& bus, TimePoint& now, const Transcript& transcript) {
    const Display& display = bus.displays().front();
    const Model& model = *display.settings().model;
    const Order order = order_from(model, transcript.order);
    bus.submit(display.id(), order, now);
    Lines outcome;
    Lines sent;
    for (bool finished = false; !finished;) {
        const Bus::Actions actions = bus.advance(now);
        for (const DisplayEvent& event : actions.events.displays) {
            if (const auto* result = std::get_if<Result>(&event.what)) {
                outcome.emplace_back(to_text(result->status));
            }
            finished = finished || std::holds_alternative<Refreshed>(event.what);
        }
        if (const auto* command = std::get_if<Command>(&order)) {
            finished = outcome.size() == command->assignments.size();
        }
        if (actions.open_port) {
            bus.port_opened(now);
        } else if (!actions.send.empty()) {
            reply_byte_by_byte(bus, transcript, sent.size(), now);
            sent.push_back(to_hex(actions.send));
        } else if (!finished) {
            REQUIRE(actions.wake_at != never);
            now = actions.wake_at;
        }
    }
    Lines expected;
    for (const Turn& turn : transcript.turns) {
        expected.push_back(turn.request);
    }
    CHECK(sent == expected);
    if (const auto* refresh = std::get_if<Refresh>(&order)) {
        for (const AttributeId id :
             model.reads[model.attributes[refresh->attribute.value()].read.value()].attributes) {
            const auto& value = display.readings().value(id);
            outcome.push_back(fmt::format("{}={}", model.attributes[id].name(),
                                          value ? to_text(*value) : "unknown"));
        }
    }
    return join(outcome, " ");
}

/// Otherwise the bus would send a read of its own ahead of the first Modbus write.
void show_that_nothing_echoes(Bus& bus, TimePoint& now) {
    const Display& display = bus.displays().front();
    const Model& model = *display.settings().model;
    bus.submit(display.id(),
               Question{adapter_for(model).read(1, model.reads[model.lead_read].location)}, now);
    bus.port_opened(now);
    const auto is_answer = [](const DisplayEvent& event) {
        return std::holds_alternative<Answered>(event.what);
    };
    for (Bus::Actions actions = bus.advance(now);
         std::ranges::none_of(actions.events.displays, is_answer); actions = bus.advance(now)) {
        now = actions.wake_at;
    }
}

}  // namespace

void check_gateway(std::string_view model, const std::vector<Transcript>& transcripts) {
    DisplaySettings display = default_settings("display", model_named(model), 1);
    display.address =
        display.model->signature.only_default_address ? display.model->addresses.lowest : 1;
    display.timing.warm_up = 0s;
    display.timing.settle_time = 0s;  // Examples stand alone, so no acknowledgement carries over.
    Bus bus{{{.port = "port", .line = display.model->line, .polls = false}, {display}}};
    TimePoint now{};
    show_that_nothing_echoes(bus, now);
    // After a timeout or a stray line, the gateway reads new values twice for a while.
    constexpr Duration time_to_calm_down = 11min;
    now += time_to_calm_down;
    for (const Transcript& transcript : transcripts) {
        INFO(transcript.order);
        if (display.model->describes_frames()) {
            now += time_to_calm_down;
        }

        CHECK(play(bus, now, transcript) == transcript.outcome);
    }
}

void check_simulator(std::string_view model, const Transcript& transcript) {
    INFO(transcript.order);
    SimulatedDisplay display{model_named(model), 1};
    for (const std::string_view word : split(transcript.outcome, ' ')) {
        if (const auto parts = split(word, '='); parts.size() == 2) {
            const AttributeId id = id_of(display.model(), parts[0]);
            display.set(id, parse_value(display.model().attributes[id], parts[1]).value());
        }
    }
    SimulatedLine line{{display}, {}};
    TimePoint now{};
    for (const Turn& turn : transcript.turns) {
        line.receive(hex(turn.request), now);
        now += 2s;
        CHECK(to_hex(line.take_output(now)) == turn.reply);
    }
}

}  // namespace d2m::test
