#pragma once

#include "tests/support/dice.hpp"
#include "tests/support/virtual_site.hpp"

namespace d2m::test {

/// What one port, and the displays on it, do to replies. It must stay where it is made.
class LineFaults {
public:
    LineFaults(VirtualSite& site, VirtualPort& port, Dice& dice);

    /// Chooses anew how many replies are spoilt, and how writes are answered.
    void change_weather();
    void make_noise();
    /// The habits that do no harm to a working line stay.
    void heal();

private:
    enum class Acknowledgement : std::uint8_t { usual, odd, none };

    [[nodiscard]] bool speaks_text() const;
    [[nodiscard]] Bytes as_noise(Bytes bytes) const;
    void tamper(const Served& served, std::vector<Burst>& bursts);
    void spoil(const Served& served, std::vector<Burst>& bursts);
    void add_stale_notification(const Served& served, std::vector<Burst>& bursts);

    VirtualSite* site_;
    VirtualPort* port_;
    Dice* dice_;
    std::size_t spoilt_of_8_ = 0;  ///< How many replies in eight.
    Acknowledgement acknowledgement_ = Acknowledgement::usual;
    int own_echoes_ = 0;                  ///< Of the display, which has its own line ending.
    bool names_refused_command_ = false;  ///< As in "*POW=Block item#".
    std::optional<Duration> copy_after_;  ///< It sends every reply again.
    bool is_healed_ = false;
    std::map<Address, Bytes> power_notifications_;  ///< As of each display's last read.
};

}  // namespace d2m::test
