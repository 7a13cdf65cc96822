#pragma once

#include <optional>
#include <vector>

#include "gateway/bus/events.hpp"
#include "gateway/settings/settings.hpp"

namespace d2m {

/// What one display has reported, and what it has acknowledged but not yet reported. This is the
/// one place that decides which of the two is published and built on.
///
/// Example: a display acknowledges volume 5 and goes on reporting 30. The value is 5 until the
/// display reports 5, or until a read that starts after the write's deadline still says 30.
class Readings {
public:
    enum class Status : std::uint8_t {
        unread,
        refused,       ///< The display will not tell.
        unrecognised,  ///< It reports a code that its model does not have.
        read,          ///< It has a value, or reports that it lacks the function.
    };
    /// What a report has brought to light.
    struct News {
        std::vector<AttributeId> changed;  ///< These were reported differently before.
        bool broke_promise = false;        ///< An acknowledged value had to be taken back.
    };

    /// The settings and the events must outlive it.
    Readings(DisplayId display, const DisplaySettings& settings, Events& events);

    /// Takes every attribute of one read from its data.
    News take_report(ReadId read, ByteView data, TimePoint started);
    /// Makes a read's values unknown, because the display keeps refusing it.
    void forget(ReadId read);
    /// A write has gone out. The display has until the deadline to report the value.
    void written(AttributeId attribute, const Value& value, bool acknowledged, TimePoint deadline);
    /// For a value that cannot be read, so that the last write is all that is known of it.
    void assume(AttributeId attribute, std::optional<Value> value);
    /// Gives the display until this time at least to report what was written.
    void extend_deadline(AttributeId attribute, TimePoint time);

    /// Nothing while it is unknown.
    [[nodiscard]] const std::optional<Value>& value(AttributeId attribute) const;
    [[nodiscard]] Status status(AttributeId attribute) const { return readings_[attribute].status; }
    /// Whether there is anything to publish, if only that the value is unknown.
    [[nodiscard]] bool has_word_on(AttributeId attribute) const {
        return status(attribute) != Status::unread || value(attribute);
    }
    [[nodiscard]] bool has_any() const;
    [[nodiscard]] bool has_value_in(ReadId read) const;
    /// Whether a report is the first, or has a value that is neither the last nor an acknowledged
    /// one.
    [[nodiscard]] bool is_news(ReadId read, ByteView data) const;
    /// Whether a report would change a value that is published.
    [[nodiscard]] bool contradicts(ReadId read, ByteView data) const;
    /// Whether a report has a code that the model lacks in the place of a value that was known.
    [[nodiscard]] bool is_implausible(ReadId read, ByteView data) const;
    /// The switches that a report would turn on, and that also read as ON if the display has just
    /// been switched off.
    [[nodiscard]] std::vector<AttributeId> signs_of_standby(ReadId read, ByteView data) const;
    /// Whether a value is what the display would make of one that was written.
    [[nodiscard]] bool is_near(AttributeId attribute, const std::optional<Value>& reported,
                               const Value& written) const;
    /// Whether the reports prove that a write has taken effect. A value that is only close to it
    /// does so if it is new.
    [[nodiscard]] bool proves(AttributeId attribute, const Value& written) const;
    /// A report's data, with the acknowledged values in place of those that lag behind.
    [[nodiscard]] Bytes with_acknowledged(ReadId read, ByteView data) const;

    /// Whether no write can still change what the display reports.
    [[nodiscard]] bool is_settled(AttributeId attribute) const {
        return find(attribute) == nullptr;
    }
    [[nodiscard]] std::size_t unsettled_count() const { return pending_.size(); }
    [[nodiscard]] bool is_only_acknowledged(AttributeId attribute) const;
    /// Whether the display has yet to report the value that was last written.
    [[nodiscard]] bool lags(AttributeId attribute) const;
    /// The first deadline of a write to one of this read's values.
    [[nodiscard]] TimePoint next_deadline(ReadId read) const;
    /// When the display has had its time for every write.
    [[nodiscard]] TimePoint last_deadline() const;

private:
    struct Reading {
        std::optional<Value> reported;
        Status status = Status::unread;
        bool has_complained = false;
        bool has_changed_since_write = false;
    };
    /// The writes to one attribute that reports have not yet borne out.
    struct Pending {
        AttributeId attribute = 0;
        Value written;  ///< The last one.
        TimePoint deadline;
        /// The display may still pass through an earlier write's value, so until this time it
        /// proves nothing that it reports the last one.
        TimePoint provable_from = long_ago;
        std::optional<Value> acknowledged;
        TimePoint acknowledged_until = long_ago;
    };

    [[nodiscard]] const Pending* find(AttributeId attribute) const;
    [[nodiscard]] bool may_be_in_standby() const;
    bool settle(AttributeId attribute, bool has_changed, TimePoint started);
    void resume(AttributeId attribute, TimePoint now);
    void complain(AttributeId attribute, ByteView data);
    template <typename Change>
    void update(AttributeId attribute, Change change);

    DisplayId display_;
    const DisplaySettings* settings_;
    Events* events_;
    std::vector<Reading> readings_;
    std::vector<Pending> pending_;
    /// Those whose read has failed. They count again if it comes back while the display may still
    /// lag.
    std::vector<Pending> suspended_;
};

}  // namespace d2m
