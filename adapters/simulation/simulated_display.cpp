#include "adapters/simulation/simulated_display.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include <fmt/core.h>

#include "adapters/model/input.hpp"

namespace d2m {
namespace {

Value first_value(const Model& model, const Attribute& attribute, Address address) {
    if (attribute.simulated) {
        return *attribute.simulated;
    }
    const std::map<std::string, std::string> lifelike{
        {"power", "ON"},
        {"power_mode", "on"},
        {"source", "hdmi"},
        {"temperature", "38"},
        {"temperature_aux", "35"},
        {"volume", "30"},
        {"signal_present", "ON"},
        {"backlight", "ON"},
        {"operating_hours", "1200"},
        {"lamp_hours", "800"},
        {"total_hours", "1500"},
        {"model_name", model.product},
        {"serial_number", fmt::format("SIM{:011}", address)}};
    if (const auto known = lifelike.find(attribute.name()); known != lifelike.end()) {
        if (auto value = parse_value(attribute, known->second)) {
            return *value;
        }
    }
    if (attribute.fallback) {
        return *attribute.fallback;
    }
    const Encoding& encoding = attribute.encoding;
    if (attribute.meaning.kind == Kind::on_off) {
        return value_off;
    }
    if (!encoding.options.empty()) {
        return encoding.options.front().name;
    }
    if (const auto& range = encoding.range) {
        return range->lowest +
               (std::floor((range->highest - range->lowest) / range->step / 2) * range->step);
    }
    if (encoding.format == Format::version) {
        return "1.08";
    }
    if (encoding.format == Format::date) {
        return "2017-03-09";
    }
    return encoding.format == Format::text ? Value{"SIM"} : Value{encoding.offset};
}

}  // namespace

SimulatedDisplay::SimulatedDisplay(std::shared_ptr<const Model> model, Address monitor_id)
    : address(monitor_id), model_(std::move(model)), write_only_(model_->attributes.size()) {
    for (const Read& read : model_->reads) {
        data_.push_back(concatenate(Bytes(read.location.size), read.location.suffix));
    }
    for (AttributeId id = 0; id < model_->attributes.size(); ++id) {
        if (model_->attributes[id].read) {
            set(id, first_value(*model_, model_->attributes[id], address));
        }
    }
}

void SimulatedDisplay::set(AttributeId attribute, const Value& value) {
    const Attribute& definition = model_->attributes[attribute];
    if (!definition.read) {
        write_only_[attribute] = value;
        return;
    }
    // Of an option's codes, the first that leaves the other values in its field as they are.
    Bytes& data = data_[*definition.read];
    const auto option =
        std::ranges::find(definition.encoding.options, to_text(value), &Option::name);
    for (std::size_t index = 0; option != definition.encoding.options.end() &&
                                option->codes.size() > 1 && index < option->codes.size();
         ++index) {
        Encoding with_code = definition.encoding;
        with_code.options = {{option->name, {option->codes[index]}}};
        Bytes changed = data;
        encode(with_code, value, changed);
        if (std::ranges::all_of(model_->reads[*definition.read].attributes, [&](AttributeId id) {
                return id == attribute ||
                       decode(model_->attributes[id].encoding, changed) == this->value(id);
            })) {
            data = std::move(changed);
            return;
        }
    }
    encode(definition.encoding, value, data);
}

void SimulatedDisplay::use_remote(AttributeId attribute, const Value& value, TimePoint now) {
    const bool was_off = is_off();
    set(attribute, value);
    if (was_off && !is_off()) {
        warm_until_ = now + behaviour.warm_up;
    }
}

std::optional<Value> SimulatedDisplay::value(AttributeId attribute) const {
    const Attribute& definition = model_->attributes[attribute];
    return definition.read ? decode(definition.encoding, data_[*definition.read])
                           : write_only_[attribute];
}

bool SimulatedDisplay::is_off() const {
    return model_->power && value(*model_->power) == Value{value_off};
}

std::optional<Denial> SimulatedDisplay::denial_of(
    const std::vector<AttributeId>& attributes) const {
    for (const AttributeId id : attributes) {
        if (behaviour.refuses.contains(model_->attributes[id].name())) {
            return Denial::unknown;
        }
        if (behaviour.withholds.contains(model_->attributes[id].name())) {
            return Denial::not_now;
        }
    }
    return std::nullopt;
}

bool SimulatedDisplay::hears(Address destination, TimePoint now) const {
    return (destination == address || destination == model_->addresses.broadcast) &&
           !behaviour.unplugged && !(behaviour.silent_in_warm_up && now < warm_until_);
}

bool SimulatedDisplay::select(ByteView parameter_and_value) {
    const bool known = std::ranges::any_of(model_->reads, [&](const Read& read) {
        return std::ranges::equal(read.location.selector, parameter_and_value);
    });
    if (known) {
        selector_ = to_bytes(parameter_and_value);
    }
    return known;
}

std::optional<ReadId> SimulatedDisplay::find_read(const Space* space, ByteView code) const {
    for (ReadId id = 0; id < model_->reads.size(); ++id) {
        if (const Location& location = model_->reads[id].location;
            location.space == space && std::ranges::equal(location.code, code) &&
            (location.selector.empty() || location.selector == selector_)) {
            return id;
        }
    }
    return std::nullopt;
}

std::optional<WriteId> SimulatedDisplay::find_write(const Space* space, ByteView request) const {
    std::optional<WriteId> best;
    for (WriteId id = 0; id < model_->writes.size(); ++id) {
        const Location& location = model_->writes[id].location;
        if (location.space == space && starts_with(request, location.code) &&
            (!best || location.code.size() > model_->writes[*best].location.code.size())) {
            best = id;
        }
    }
    return best;
}

std::expected<Bytes, Denial> SimulatedDisplay::read(ReadId read, TimePoint now) const {
    if (const auto denial = denial_of(model_->reads[read].attributes)) {
        return std::unexpected(*denial);
    }
    const std::vector<AttributeId>& attributes = model_->reads[read].attributes;
    Bytes data = data_[read];
    bool misleads = false;
    for (const AttributeId id : attributes) {
        if (model_->attributes[id].is_wrong_in_standby && is_off() &&
            model_->attributes[id].encoding.end_byte() <= data.size()) {
            encode(model_->attributes[id].encoding, value_on, data);
            misleads = true;
        }
    }
    const bool dormant =
        now < warm_until_ || (is_off() && !model_->reads[read].location.space->is_memory);
    if ((dormant && read != model_->lead_read && !misleads) || !is_in_use(read)) {
        return std::unexpected(Denial::not_now);
    }
    if (on_report) {
        on_report(read);
    }
    return data;
}

bool SimulatedDisplay::meets_condition(AttributeId attribute) const {
    const auto& condition = model_->attributes[attribute].only_while;
    return !condition || value(condition->attribute).value_or(condition->value) == condition->value;
}

bool SimulatedDisplay::is_in_use(ReadId read) const {
    return std::ranges::any_of(model_->reads[read].attributes,
                               [&](AttributeId id) { return meets_condition(id); });
}

Encoding SimulatedDisplay::accepted_encoding(const Attribute& attribute) const {
    Encoding encoding = attribute.write_encoding();
    if (behaviour.takes_only_last_code && attribute.next_code == NextCode::after_any_refusal) {
        for (Option& option : encoding.options) {
            option.codes = {option.codes.back()};
        }
    }
    return encoding;
}

std::expected<void, Denial> SimulatedDisplay::check_write(WriteId write, ByteView data,
                                                          TimePoint now) const {
    const std::vector<AttributeId>& attributes = model_->writes[write].attributes;
    if (const auto denial = denial_of(attributes)) {
        return std::unexpected(*denial);
    }
    if (((is_off() || now < warm_until_) && attributes.front() != model_->power) ||
        !meets_condition(attributes.front())) {
        return std::unexpected(Denial::not_now);
    }
    const auto mode = model_->find("power_mode");
    if (attributes.front() == model_->power && mode &&
        (value(*mode) == Value{"cooling"} || value(*mode) == Value{"warming"})) {
        return std::unexpected(Denial::not_now);
    }
    const Location& location = model_->writes[write].location;
    // A frame that has a report is as long as that report, whatever the model expects.
    const auto& read = model_->attributes[attributes.front()].read;
    const bool mirrors_report = model_->attributes[attributes.front()].partial && read &&
                                location.space->write_mirrors_report;
    if (data.size() !=
        (mirrors_report ? data_[*read].size() : location.size + location.suffix.size())) {
        return std::unexpected(Denial::bad_value);
    }
    for (const AttributeId id : attributes) {
        const Attribute& attribute = model_->attributes[id];
        // Handing back a field as it was reported is fine, unless the model knows better.
        const bool untouched =
            attribute.partial && attribute.read && !attribute.fallback && !value(id);
        if (attribute.encoding.width > 0 && !untouched &&
            !decode(accepted_encoding(attribute), data)) {
            return std::unexpected(Denial::bad_value);
        }
    }
    return {};
}

std::expected<void, Denial> SimulatedDisplay::write(WriteId write, ByteView data, TimePoint now) {
    if (auto allowed = check_write(write, data, now); !allowed) {
        return allowed;
    }
    for (const AttributeId id : model_->writes[write].attributes) {
        const Attribute& attribute = model_->attributes[id];
        pause_until_ = std::max(pause_until_, now + attribute.pause);
        const auto written = attribute.encoding.width == 0
                                 ? Value{value_press}
                                 : decode(attribute.write_encoding(), data);
        if (written && on_accept) {
            on_accept(*this, attribute, *written);
        }
        if (!written || behaviour.forgets.contains(attribute.name())) {
            continue;
        }
        if (attribute.is_action()) {
            take(id, *written, now);
        } else {
            lagging_.push_back({now + behaviour.lag, id, *written});
        }
    }
    advance(now);
    return {};
}

std::expected<void, Denial> SimulatedDisplay::step(WriteId id, bool is_up, TimePoint now) {
    const AttributeId attribute = model_->writes[id].attributes.front();
    const Encoding encoding = model_->attributes[attribute].write_encoding();
    std::optional<Value> last = value(attribute);
    for (const LaggingValue& lagging : lagging_) {
        if (lagging.attribute == attribute) {
            last = lagging.value;
        }
    }
    Bytes data;
    encode(encoding,
           std::get<double>(last.value_or(0.0)) + (is_up ? encoding.scale : -encoding.scale), data);
    return write(id, data, now);
}

void SimulatedDisplay::advance(TimePoint now) {
    while (next_change_at() <= now) {
        const LaggingValue next = std::move(lagging_.front());
        lagging_.pop_front();
        if (next.value != value(next.attribute)) {
            take(next.attribute, next.value, next.due);
        }
    }
}

void SimulatedDisplay::take(AttributeId attribute, const Value& value, TimePoint now) {
    use_remote(attribute, value, now);
    if (on_change) {
        on_change(*this, model_->attributes[attribute], value);
    }
}

}  // namespace d2m
