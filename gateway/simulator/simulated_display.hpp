#pragma once

#include <expected>
#include <functional>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "adapters/model.hpp"

namespace d2m {

enum class Denial : std::uint8_t { unknown, bad_value, not_now };

/// How a simulated display departs from an ideal one.
struct Behaviour {
    Duration warm_up{};  ///< After power on it takes nothing but power requests for this long,
    bool silent_in_warm_up = false;  ///< or does not answer at all.
    bool unplugged = false;
    std::set<std::string> refuses;  ///< Attributes that it neither reads nor writes.
    std::set<std::string> forgets;  ///< Attributes whose writes it acknowledges and drops.
};

/// A display's memory and rules, laid out by its model. In standby it deals only with its power,
/// except that registers stay readable.
class SimulatedDisplay {
public:
    SimulatedDisplay(std::shared_ptr<const Model> model, Address monitor_id);

    /// As if by hand or by nature: no rule applies, and nobody is told.
    void set(AttributeId attribute, const Value& value);
    /// Replaces the data of a read, for values and lengths that the model does not have.
    void set_data(ReadId read, Bytes data) { data_[read] = std::move(data); }
    [[nodiscard]] std::optional<Value> value(AttributeId attribute) const;

    [[nodiscard]] bool hears(Address destination, TimePoint now) const;
    [[nodiscard]] bool is_pausing(TimePoint now) const { return now < pause_until_; }
    /// Takes a write of a parameter that only chooses what another shows. False if it is none.
    bool select(ByteView parameter_and_value);
    [[nodiscard]] std::optional<ReadId> find_read(Space space, ByteView code) const;
    /// The write with the longest code that `request` starts with.
    [[nodiscard]] std::optional<WriteId> find_write(Space space, ByteView request) const;

    [[nodiscard]] std::expected<Bytes, Denial> read(ReadId read, TimePoint now) const;
    [[nodiscard]] std::expected<void, Denial> check_write(WriteId write, ByteView data,
                                                          TimePoint now) const;
    /// Checks, then carries out.
    std::expected<void, Denial> write(WriteId write, ByteView data, TimePoint now);

    [[nodiscard]] const Model& model() const { return *model_; }

    Address address;
    Behaviour behaviour;
    /// Told of each value that a write changes, and of each action.
    std::function<void(const SimulatedDisplay&, const Attribute&, const Value&)> on_change;

private:
    [[nodiscard]] bool is_off() const;
    [[nodiscard]] bool refuses_any(const std::vector<AttributeId>& attributes) const;

    std::shared_ptr<const Model> model_;
    std::vector<Bytes> data_;                       ///< By read.
    std::vector<std::optional<Value>> write_only_;  ///< By attribute.
    TimePoint warm_until_ = long_ago;
    TimePoint pause_until_ = long_ago;
    Bytes selector_;
};

}  // namespace d2m
