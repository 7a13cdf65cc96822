#pragma once

#include <memory>
#include <optional>
#include <set>
#include <string>
#include <unordered_map>
#include <vector>

namespace d2m::dashboard {

/// The part of an `info` that lists the attributes. All displays of one kind share it.
struct Abilities {
    std::string text;  ///< The end of the payload.
    std::vector<std::string> sources;
    std::set<std::string, std::less<>> writable;
    std::string readable;  ///< One attribute that can be read.
    bool has_by = false;   ///< An attribute has the name that the sender of a command goes by.
};

/// What a display's `info` says.
struct DisplayInfo {
    struct Watts {
        double on = 0;
        double standby = 0;
    };

    [[nodiscard]] std::string payload() const { return head + abilities->text; }

    std::string searched;  ///< All that a search looks at, folded.
    std::string area_key;  ///< For sorting, like the next.
    std::string name_key;
    std::string name;  ///< Its key if it has none.
    std::string area;
    std::string model;
    std::string port;
    std::optional<Watts> watts;
    bool can_wake = false;
    std::string head;  ///< The start of the payload.
    std::shared_ptr<const Abilities> abilities;
};

/// Reads `info` payloads. Nearly all of one is its list of attributes, which is parsed and kept
/// only once however many displays have it.
class InfoReader {
public:
    /// Null if the payload is not as documented.
    std::shared_ptr<const DisplayInfo> read(std::string_view gateway, std::string_view key,
                                            std::string_view payload);

private:
    /// `opening` makes a whole object of the text.
    std::shared_ptr<const Abilities> abilities_in(std::string_view opening, std::string_view text);

    std::unordered_map<std::string_view, std::shared_ptr<const Abilities>> known_;
    std::size_t clear_out_at_ = 0;
};

}  // namespace d2m::dashboard
