#include "gateway/tasks/search.hpp"

#include <algorithm>

#include "adapters/protocol.hpp"
#include "gateway/bus/display/offline_reason.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

/// Without --address, a scan goes on past the last display until this many IDs are silent.
constexpr int silent_ids_past_last = 3;
/// For a server that takes one client, to let go of the last connection.
constexpr Duration pause_before_reconnecting = 500ms;
constexpr Duration listening_step = 250ms;

}  // namespace

bool Search::is_worth_trying(const Pass& pass) const {
    if (dead_ports_.contains(pass.port.identity)) {
        return false;
    }
    if (found_.empty() || pass.port.bus.kind == PortKind::hdmi) {
        return true;
    }
    // A line has one speed, and a text protocol shares it with no other.
    const Sighting& first = found_.front();
    return !pass.model().signature.is_last_resort && !pass.model().describes_frames() &&
           !first.model->describes_frames() &&
           (!pass.port.bus.sets_speed() || first.line == pass.port.bus.line);
}

std::optional<Search::Step> Search::start_pass() {
    while (!is_settled_ && index_ < plan_.passes.size() && !is_worth_trying(pass())) {
        ++index_;
    }
    if (index_ == plan_.passes.size() || is_settled_) {
        return std::nullopt;
    }
    pass_state_ = {};
    PortConfig port = pass().port;
    port.bus.quiet_since = plan_.style.is_quick ? quiet_since_ : std::nullopt;
    return Step{.orders = {Question{pass().family.probe(pass().addresses.front())}},
                .port = std::move(port)};
}

std::optional<Search::Step> Search::advance(const Outcome& outcome) {
    const Answered& answered = outcome.answered;
    const Bus& bus = outcome.bus;
    const TimePoint now = outcome.now;
    if (answered.request_end != long_ago) {
        quiet_since_ = std::max(answered.request_end, answered.last_heard);
        pass_state_.first_request = std::min(pass_state_.first_request, answered.request_end);
    }
    if (pass_state_.awaited) {
        pass_state_.replies[*pass_state_.awaited] = answered.reply;
        pass_state_.awaited.reset();
    } else if (pass_state_.position < pass().addresses.size()) {
        take_probe(answered, bus, now);
    }

    if (pass_state_.position < pass().addresses.size()) {
        return Step{{Question{pass().family.probe(pass().addresses[pass_state_.position])}},
                    pass_state_.pause_until};
    }
    if (pass_state_.answering.empty() && found_.empty()) {
        if (awaits_late_reply(bus, now)) {
            return Step{.not_before = now + listening_step};
        }
        gather_clues(bus);
    }
    if (auto request = identify_next(true)) {
        pass_state_.awaited = request->frame;
        return Step{{Question{std::move(*request)}}};
    }
    // A display without an ID has its port to itself, but a video connector has two.
    const Model& model = pass().model();
    if (model.protocol->wire && pass_state_.answering.empty()) {
        wire_causes_ += fmt::format("\n  - {}: {}", model.name,
                                    bus.explain_silence(bus.displays().front().settings()));
    }
    is_settled_ = is_settled_ ||
                  (!pass_state_.answering.empty() && bus.settings().kind != PortKind::hdmi &&
                   (plan_.style.is_quick || model.addresses.highest == model.addresses.lowest ||
                    model.login != nullptr));
    ++index_;
    return start_pass();
}

void Search::interrupt() {
    if (index_ < plan_.passes.size()) {
        identify_next(false);
    }
}

void Search::take_probe(const Answered& answered, const Bus& bus, TimePoint now) {
    const Address address = pass().addresses[pass_state_.position];
    const bool was_reached = reached_ports_.contains(bus.settings().port);
    if (bus.has_opened()) {
        reached_ports_.insert(bus.settings().port);
    }
    const bool counts =
        answered.reply && (*answered.reply || !pass().model().signature.needs_value);
    const bool was_turned_away = was_reached && bus.settings().is_network() && !bus.has_opened();
    const bool tries_again = !counts && !pass_state_.is_second_try &&
                             (was_turned_away || earns_second_try(answered, bus));
    if (answered.request_end != long_ago) {
        last_byte_ = {pass().family.probe(address).frame.back(), bus.settings().line};
    }
    pass_state_.is_second_try = tries_again;
    if (tries_again) {
        pass_state_.pause_until = bus.port_is_open() ? long_ago : now + pause_before_reconnecting;
        return;
    }
    if (!counts && !bus.port_error().empty()) {
        take_port_error(bus, now);
        return;
    }
    if (counts) {
        pass_state_.answering.push_back(address);
        news_.push_back(pass().model().protocol->wire
                            ? fmt::format("Found a display ({})", pass().model().name)
                            : fmt::format("Found monitor ID {} ({})", address, pass().describe()));
        look_past(address);
    }
    port_worked_ = port_worked_ || bus.symptom_of(address).kind != Symptom::Kind::hang_up;
    ++pass_state_.position;
}

void Search::take_port_error(const Bus& bus, TimePoint now) {
    pass_state_.position = pass().addresses.size();
    if (bus.has_opened() || !has_reached_port() || port_error_.empty()) {
        port_error_ = bus.explain_silence(bus.displays().front().settings());
    }
    if (!reached_ports_.contains(bus.settings().port)) {
        dead_ports_.insert(pass().port.identity);
    }
    if (bus.is_locked_out(now)) {
        locked_ = {pass().family.plainest(), pass().addresses.front(), pass().port.address,
                   pass().port.bus.line};
        is_settled_ = true;
    }
}

/// A display reads a line of text together with whatever came before it. And bytes that make no
/// reply may be one that noise has spoilt, though a quick scan leaves that until last.
bool Search::earns_second_try(const Answered& answered, const Bus& bus) {
    if (!bus.port_error().empty()) {
        return false;
    }
    const Address address = pass().addresses[pass_state_.position];
    const Bytes frame = pass().family.probe(address).frame;
    const bool is_first_text =
        pass_state_.position == 0 && adapter_for(pass().model()).speaks_text();
    if (!plan_.style.is_quick) {
        return is_first_text || !answered.heard.empty();
    }
    const bool starts_afresh = frame.front() < ' ' || !last_byte_ ||
                               last_byte_ == std::pair{frame.back(), bus.settings().line};
    if (answered.reply || (is_first_text && !starts_afresh) ||
        bus.symptom_of(address).kind == Symptom::Kind::hang_up) {
        return true;
    }
    if (!answered.heard.empty() && index_ < first_repeat_) {
        plan_.passes.push_back(Pass{pass().family, pass().port, {address}});
    }
    return false;
}

void Search::look_past(Address address) {
    Pass& present = plan_.passes[index_];
    if (plan_.style.addresses || plan_.style.is_quick ||
        present.model().signature.only_default_address) {
        return;
    }
    while (present.addresses.back() < address + silent_ids_past_last &&
           present.family.has_address(present.addresses.back() + 1)) {
        present.addresses.push_back(static_cast<Address>(present.addresses.back() + 1));
    }
}

/// A slow display looks like a dead one until its reply arrives.
bool Search::awaits_late_reply(const Bus& bus, TimePoint now) const {
    return !plan_.style.is_quick && bus.port_is_open() && pass_state_.first_request != never &&
           now < pass_state_.first_request + time_for_late_replies &&
           std::ranges::none_of(
               pass().addresses,
               [&](Address address) {
                   return bus.symptom_of(address).kind > Symptom::Kind::garbage;
               });
}

/// Keeps the most telling thing that came in place of a reply.
void Search::gather_clues(const Bus& bus) {
    DisplaySettings display = bus.displays().front().settings();
    for (const Address address : pass().addresses) {
        if (const Symptom symptom = bus.symptom_of(address); symptom.kind > clue_) {
            display.address = address;
            clue_ = symptom.kind;
            explanation_ = explain(symptom, bus.settings(), display);
        }
    }
}

/// Identifies the displays that have answered from the replies so far, and returns the first
/// request whose reply it lacks for that.
std::optional<Request> Search::identify_next(bool may_ask) {
    for (; pass_state_.identified < pass_state_.answering.size(); ++pass_state_.identified) {
        const Address address = pass_state_.answering[pass_state_.identified];
        std::optional<Request> lacking;
        const auto read = [&](const Model& model,
                              const Attribute& attribute) -> std::optional<Value> {
            Request request =
                adapter_for(model).read(address, model.reads[*attribute.read].location);
            const auto known = pass_state_.replies.find(request.frame);
            if (known != pass_state_.replies.end()) {
                return known->second && *known->second ? decode(attribute.encoding, **known->second)
                                                       : std::nullopt;
            }
            if (!lacking && may_ask) {
                lacking = std::move(request);
            }
            return std::nullopt;
        };
        const auto model = identify(pass().family, address,
                                    pass_state_.answering.size() == 1 && found_.empty(), read);
        const auto identity = [&](std::string_view name) {
            const auto id = model->find(name);
            return id && model->attributes[*id].read
                       ? to_text(read(*model, model->attributes[*id]).value_or(""))
                       : "";
        };
        Sighting sighting{
            model,
            address,
            pass().port.address,
            pass().port.bus.line,
            identity(well_known::model_name),
            identity(well_known::serial_number),
            model->login != nullptr || pass().port.bus.displays.front().access.password};
        if (lacking) {
            return lacking;
        }
        found_.push_back(std::move(sighting));
    }
    return std::nullopt;
}

std::optional<Task::Progress> Search::progress() const {
    Duration left = -pass().time_per_address() * static_cast<int>(pass_state_.position);
    for (const Pass& later : std::span{plan_.passes}.subspan(index_)) {
        left += later.time_per_address() * static_cast<int>(later.addresses.size());
    }
    const Address address =
        pass().addresses[std::min(pass_state_.position, pass().addresses.size() - 1)];
    return Progress{index_, plan_.passes.size(),
                    fmt::format("Trying monitor ID {} ({})", address, pass().describe()), left};
}

std::string Search::explain_nothing() const {
    if (!wire_causes_.empty()) {
        return "No display was found." + wire_causes_;
    }
    if (!port_error_.empty() && (!port_worked_ || locked_)) {
        return port_error_;
    }
    if (clue_ > Symptom::Kind::unreached) {
        return "No display was found. " + explanation_;
    }
    std::string text = clue_ == Symptom::Kind::silence ? "" : explanation_ + "\n";
    text += "No display answered. Check:\n";
    for (const Pass& each : plan_.passes) {
        const std::string line = printable(fmt::format("  - the cable: the {} needs {}",
                                                       each.model().product, each.model().cable)) +
                                 "\n";
        text += each.model().cable.empty() || text.contains(line) ? "" : line;
    }
    return text +
           "  - the baud rate: --baud tries another than each family's usual one\n"
           "  - the monitor ID in the display's menu: --address 1-100 tries more\n"
           "  - power saving: in deep standby a display stops listening; switch it on by hand\n";
}

std::string Search::explain_shortcuts() const {
    std::vector<std::string> untried;
    for (std::size_t later = index_; later < first_repeat_; ++later) {
        const Pass& each = plan_.passes[later];
        const auto is_alike = [&](const Pass& other) {
            return other.describe() == each.describe();
        };
        if (std::ranges::none_of(std::span{plan_.passes}.first(later), is_alike)) {
            untried.push_back(each.describe());
        }
    }
    return fmt::format(
        "A quick scan did not try other monitor IDs or baud rates{}. For those, and for a slow "
        "display, scan without --quick.",
        untried.empty() ? "" : ", nor these families: " + join(untried));
}

}  // namespace d2m
