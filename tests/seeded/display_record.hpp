#pragma once

#include <map>
#include <set>

#include "tests/seeded/subject.hpp"
#include "tests/seeded/value_history.hpp"

namespace d2m::test {

/// What the referee has seen of one display's values. Its checks throw when a write, an `ok` or a
/// published value does not agree with that.
class DisplayRecord {
public:
    explicit DisplayRecord(const Subject& subject);

    void reported(ReadId read, TimePoint now);
    /// The display has taken the value of a write.
    void changed(AttributeId attribute);
    void changed_by_hand(AttributeId attribute, TimePoint now);
    /// For a while, the gateway cannot know this value.
    void excuse(AttributeId attribute, TimePoint now);

    /// `is_asked` if a command or a schedule wants this write.
    void check_accepted(AttributeId id, const Value& value, bool is_asked, TimePoint now);
    void check_ok(AttributeId id, const Value& value, TimePoint now) const;
    void check_published(AttributeId id, const std::string& payload);

private:
    struct Entry {
        ValueHistory history;
        /// When the gateway last had an excuse for not knowing the value: somebody had changed it
        /// by hand, or a write had failed.
        TimePoint excused = long_ago;
        int reports_since_excuse = 2;
        std::optional<Value> last_reported;
        bool was_carried = false;         ///< Its last write only filled a shared frame.
        TimePoint last_asked = long_ago;  ///< When a write that was asked for came.
    };

    [[nodiscard]] const Model& model() const { return subject_->actual->model(); }
    /// Values that share a field, such as power and its mode, change together.
    [[nodiscard]] std::vector<AttributeId> read_with(AttributeId attribute) const;
    [[nodiscard]] bool may_fill_frame(AttributeId id, const Value& value, TimePoint now) const;
    [[nodiscard]] bool forgets(AttributeId id) const;

    const Subject* subject_;
    std::vector<Entry> entries_;  ///< By attribute.
};

}  // namespace d2m::test
