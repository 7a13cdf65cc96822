#pragma once

#include <deque>
#include <expected>
#include <functional>
#include <memory>
#include <set>
#include <string>
#include <vector>

#include "adapters/model/model.hpp"

namespace d2m {

enum class Denial : std::uint8_t { unknown, bad_value, not_now };

/// How a simulated display departs from an ideal one.
struct Behaviour {
    Duration warm_up{};  ///< After power on it takes nothing but power requests for this long,
    bool silent_in_warm_up = false;  ///< or does not answer at all.
    Duration lag{};                  ///< How long after acknowledging a value it takes that value.
    bool unplugged = false;
    bool takes_only_last_code = false;  ///< Of an input that has several which may be tried.
    std::set<std::string> refuses;      ///< Attributes that it neither reads nor writes.
    std::set<std::string> withholds;    ///< Attributes that it refuses with "not now".
    std::set<std::string> forgets;      ///< Attributes whose writes it acknowledges and drops.
};

/// A display's memory and rules, laid out by its model. In standby it deals only with its power,
/// except that registers stay readable.
class SimulatedDisplay {
public:
    SimulatedDisplay(std::shared_ptr<const Model> model, Address monitor_id);

    /// As if by hand or by nature: no rule applies, and nobody is told.
    void set(AttributeId attribute, const Value& value);
    /// Like `set`, but a display that is switched on this way goes through its warm-up.
    void use_remote(AttributeId attribute, const Value& value, TimePoint now);
    /// Replaces the data of a read, for values and lengths that the model does not have.
    void set_data(ReadId read, Bytes data) { data_[read] = std::move(data); }
    [[nodiscard]] const Bytes& data_of(ReadId read) const { return data_[read]; }
    [[nodiscard]] std::optional<Value> value(AttributeId attribute) const;

    [[nodiscard]] bool hears(Address destination, TimePoint now) const;
    [[nodiscard]] bool is_pausing(TimePoint now) const { return now < pause_until_; }
    /// Takes a write of a parameter that only chooses what another shows. False if it is none.
    bool select(ByteView parameter_and_value);
    [[nodiscard]] std::optional<ReadId> find_read(const Space* space, ByteView code) const;
    /// The write with the longest code that `request` starts with.
    [[nodiscard]] std::optional<WriteId> find_write(const Space* space, ByteView request) const;

    /// False while a switch rules out all of a read's values. The display then refuses the read.
    [[nodiscard]] bool is_in_use(ReadId read) const;
    [[nodiscard]] std::expected<Bytes, Denial> read(ReadId read, TimePoint now) const;
    [[nodiscard]] std::expected<void, Denial> check_write(WriteId write, ByteView data,
                                                          TimePoint now) const;
    /// Checks, then carries out.
    std::expected<void, Denial> write(WriteId write, ByteView data, TimePoint now);
    /// Moves a number by one of the display's own steps.
    std::expected<void, Denial> step(WriteId id, bool is_up, TimePoint now);

    /// Takes the values whose lag is over.
    void advance(TimePoint now);
    [[nodiscard]] TimePoint next_change_at() const {
        return lagging_.empty() ? never : lagging_.front().due;
    }

    [[nodiscard]] const Model& model() const { return *model_; }

    Address address;
    Behaviour behaviour;
    /// For the next request, in a protocol whose requests have no address.
    bool is_selected = false;
    using Watcher = std::function<void(const SimulatedDisplay&, const Attribute&, const Value&)>;
    /// Told of each value that a write changes, and of each action.
    Watcher on_change;
    /// Told of each value in a write that it agrees to, even if it takes it later or never.
    Watcher on_accept;
    std::function<void(ReadId)> on_report;

private:
    struct LaggingValue {
        TimePoint due;
        AttributeId attribute = 0;
        Value value;
    };

    void take(AttributeId attribute, const Value& value, TimePoint now);
    [[nodiscard]] bool is_off() const;
    [[nodiscard]] Encoding accepted_encoding(const Attribute& attribute) const;
    [[nodiscard]] bool meets_condition(AttributeId attribute) const;
    [[nodiscard]] std::optional<Denial> denial_of(const std::vector<AttributeId>& attributes) const;

    std::shared_ptr<const Model> model_;
    std::vector<Bytes> data_;                       ///< By read.
    std::vector<std::optional<Value>> write_only_;  ///< By attribute.
    std::deque<LaggingValue> lagging_;
    TimePoint warm_until_ = long_ago;
    TimePoint pause_until_ = long_ago;
    Bytes selector_;
};

}  // namespace d2m
