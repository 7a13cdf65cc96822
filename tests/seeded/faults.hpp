#pragma once

#include "tests/seeded/line_faults.hpp"
#include "tests/seeded/referee.hpp"
#include "tests/support/dice.hpp"

namespace d2m::test {

/// Does to a site what real ones have done to them.
class Faults {
public:
    Faults(VirtualSite& site, Referee& referee, Dice& dice);

    /// Starts or ends one fault.
    void stir();
    /// Ends them all.
    void heal();
    /// With the remote.
    void switch_all_on();

private:
    void upset_port(std::size_t index);
    void upset_display(const Subject& subject);
    void upset_broker();
    void set_up_broker();

    VirtualSite* site_;
    Referee* referee_;
    Dice* dice_;
    std::deque<LineFaults> lines_;  ///< By port.
};

/// One of an attribute's values, as text.
std::string any_value(const Attribute& attribute, Dice& dice);

}  // namespace d2m::test
