#pragma once

#include <map>
#include <string>

#include "protocols/bytes.hpp"
#include "support/time.hpp"

namespace d2m {

/// What the gateway saw in place of a reply.
struct Symptom {
    /// Of two symptoms, the one that is listed later says more about the cause.
    enum class Kind : std::uint8_t {
        silence,
        echo,       ///< Only the request itself came back.
        hang_up,    ///< The port closed first.
        unreached,  ///< A converter said that the display is silent.
        text,
        garbage,
        other_sender,
        late_reply,
        telnet,
        obstacle,  ///< The text is the reason.
    };
    Kind kind = Kind::silence;
    Address other_sender = 0;
    Duration sufficient_timeout{};  ///< For a late reply.
    std::string text;
};

/// The symptoms of each display that is not answering. It judges by the last two requests, so that
/// the verdict follows a change of cause without flickering.
class Symptoms {
public:
    void unanswered(Address address, Symptom symptom);
    /// A request that counted as unanswered has got its reply after all.
    void answered_late(Address address, Duration delay);
    void answered(Address address) { records_.erase(address); }

    [[nodiscard]] Symptom of(Address address) const;

private:
    struct Record {
        Symptom last;
        Symptom earlier;
    };
    std::map<Address, Record> records_;
};

}  // namespace d2m
