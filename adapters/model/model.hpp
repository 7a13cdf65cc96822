#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "adapters/model/encoding.hpp"
#include "adapters/model/location.hpp"
#include "adapters/model/schema.hpp"
#include "protocols/line_format.hpp"
#include "support/time.hpp"

namespace d2m {

/// Positions in a model's `attributes`, `reads` and `writes`.
using AttributeId = std::size_t;
using ReadId = std::size_t;
using WriteId = std::size_t;

struct LoginScheme;
struct Protocol;

/// The two wires of a video cable that can control a display.
enum class HdmiWire : std::uint8_t { cec, i2c };

/// That a switch has a certain value.
struct Condition {
    AttributeId attribute = 0;
    Value value;
};

/// The data of the writes that move a value by one step.
struct Steps {
    Bytes up;
    Bytes down;
};

/// After which refusals of a write the option's next code is tried.
enum class NextCode : std::uint8_t { not_tried, after_lasting_refusal, after_any_refusal };

struct Attribute {
    Meaning meaning;
    Encoding encoding;  ///< In a report.
    std::optional<ReadId> read;
    std::optional<WriteId> write;
    bool partial = false;           ///< One field of a frame that holds others too.
    bool is_written_alone = false;  ///< It is reported among other values, but written by itself.
    std::optional<AttributeId> otherwise;  ///< For a write-only field never set: the field to copy.
    std::optional<Value> fallback;  ///< For its place in a frame, if the report has nothing usable.
    std::vector<AttributeId> at_most;  ///< Fields of its frame, whose product it must not exceed.
    std::optional<Condition> only_while;  ///< The display takes a write only while this holds.
    bool is_wrong_in_standby = false;  ///< A switch that may read as ON while the display is off.
    std::optional<Steps> steps;        ///< For a number that cannot be written, but only stepped.
    /// A text with the codes of the options that a display has.
    std::optional<AttributeId> listed_in;
    NextCode next_code = NextCode::not_tried;
    std::vector<Option> left_out;    ///< The options that `with_options` has removed.
    std::optional<Value> simulated;  ///< What a simulated display starts with.
    std::string refusal_hint;        ///< The usual reason why the display refuses a write.
    Duration pause{};  ///< How long the display is to be left alone after it has taken a write.

    /// Where the value lies in the data of a write. Each option's codes are rotated by `code`, so
    /// that the one at this position is written.
    [[nodiscard]] Encoding write_encoding(std::size_t code = 0) const;
    /// How many codes may be tried for a value.
    [[nodiscard]] std::size_t code_count(const Value& value) const;
    [[nodiscard]] const std::string& name() const { return meaning.name; }
    [[nodiscard]] bool is_action() const { return meaning.kind == Kind::action; }
    /// "r", "w" or "rw".
    [[nodiscard]] std::string_view access() const;
};

struct Read {
    Location location;
    Cadence cadence = Cadence::identity;  ///< The fastest among its attributes.
    std::vector<AttributeId> attributes;
};

struct Write {
    Location location;
    std::vector<AttributeId> attributes;
};

struct Timing {
    Duration gap{};       ///< Between any two requests.
    Duration poll_gap{};  ///< Between two reads.
    Duration reply_timeout = 1s;
    Duration poll_interval = 10s;
    Duration settings_interval = 300s;
    Duration warm_up = 30s;
    /// How long a display may go on reporting the old value after it has acknowledged a new one.
    Duration settle_time = 7s;
    /// The same for power on, if it is longer. A `warm_up` that a file states sets it.
    Duration power_on_time{};
    /// How long to leave a display alone that has agreed to start.
    Duration quiet_after_power_on{};
    /// It may start without acknowledging power on, so silence then begins the warm-up too.
    bool starts_without_reply = false;
    /// How long it may refuse a change of power because it is still cooling or warming.
    Duration cool_down{};
    /// How long it may turn connections away because it serves another client.
    Duration busy_time{};
    bool polls_only_power_in_standby = false;
    /// It may answer nothing in standby, and still take power on.
    bool silent_in_standby = false;
    /// For a display that forgets what it is not told to save.
    std::optional<Duration> save_after;

    bool operator==(const Timing&) const = default;
};

/// How `scan` tells a model from others that speak the same protocol at the same speed.
struct Signature {
    std::optional<AttributeId> attribute;  ///< One that the others cannot read,
    std::vector<std::string> contains;  ///< or whose value has one of these in it, in lower case.
    /// Values that also give it away, if it understands one that the plainest model does not.
    std::vector<AttributeId> telltales;
    std::optional<int> other_baud;  ///< A speed to try besides its usual one.
    bool only_when_named = false;
    bool needs_value = false;  ///< Its refusals could be another model's, so they do not count.
    bool only_default_address = false;
    bool is_last_resort = false;            ///< It is tried only if nothing else has answered.
    int order = 0;                          ///< A quick scan tries the lowest first.
    std::optional<Duration> reply_timeout;  ///< For a model whose own would make a scan too slow.
};

/// The monitor IDs of a protocol or a model.
struct Addressing {
    Address lowest = 1;  ///< It is also the default.
    Address highest = 1;
    /// Every display on the line obeys a request to this address.
    std::optional<Address> broadcast;
    std::optional<Address> broadcast_answerer;  ///< The only one that answers it, if any does.

    [[nodiscard]] bool has(int address) const {
        return address >= lowest && address <= highest && address != broadcast;
    }
};

/// Everything that the gateway knows about a kind of display, as loaded from its model file.
struct Model {
    std::string name;
    std::size_t fingerprint = 0;  ///< The same for two loads of an unchanged model.
    std::string manufacturer;
    std::string product;
    std::string evidence;
    std::string cable;
    std::string power_saving_menu;
    std::string power_off_hint;  ///< What to do if a display stays on although it is told not to.
    /// What to use instead, if this model must be alone on its port.
    std::string shared_port_model;

    const Protocol* protocol = nullptr;
    std::shared_ptr<Detail> detail;  ///< Nothing changes it once the model is loaded.
    LineFormat line;
    std::optional<int> tcp_port;
    bool is_lan_only = false;
    const LoginScheme* login = nullptr;  ///< On its own LAN port.
    Addressing addresses;
    std::optional<int> address_register;  ///< Where a Modbus display keeps its monitor ID.
    Signature signature;
    Timing timing;

    std::vector<Attribute> attributes;  ///< In the schema's order.
    std::vector<Read> reads;            ///< Registers by number, anything else as the attributes.
    std::vector<Write> writes;
    std::optional<AttributeId> power;
    std::optional<AttributeId> allow_power_on;  ///< An action that goes ahead of each power off.
    /// The read that shows that a display is there: its power, if it has one.
    ReadId lead_read = 0;

    [[nodiscard]] std::optional<AttributeId> find(std::string_view attribute) const;
    [[nodiscard]] std::vector<std::string> attribute_names() const;
    /// The read that reports a readable attribute, with any others that it reports too.
    [[nodiscard]] const Read& read_of(AttributeId attribute) const {
        return reads[*attributes[attribute].read];
    }
    /// The write that sets a writable attribute, with any others that its frame holds.
    [[nodiscard]] const Write& write_of(AttributeId attribute) const {
        return writes[*attributes[attribute].write];
    }
    /// One that the lead read reports. Nothing for a model that cannot be asked anything.
    [[nodiscard]] std::optional<AttributeId> lead_attribute() const;
    /// Whether it can be on a serial line, which then has a speed.
    [[nodiscard]] bool has_serial_port() const;
    /// Whether its file describes its frames, as with the protocols `text` and `binary`.
    [[nodiscard]] bool describes_frames() const { return detail != nullptr; }
    /// Whether it uses requests that carry no address.
    [[nodiscard]] bool must_be_alone() const;
};

/// By the names that some options have now: the names that they are to have.
using OptionNames = std::map<std::string, std::string>;

/// A copy of a model with only these of an attribute's options.
std::shared_ptr<const Model> with_options(const Model& model, AttributeId attribute,
                                          const OptionNames& options);

}  // namespace d2m
