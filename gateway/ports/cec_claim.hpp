#pragma once

#include "protocols/cec.hpp"
#include "support/time.hpp"

namespace d2m {

/// The gateway's address on a CEC adapter. An adapter has one set of addresses for all programs. So
/// the gateway claims one only if the adapter has none, and otherwise goes by the player's. It
/// gives up only what it has claimed itself, in this run or in one that was killed.
class CecClaim {
public:
    explicit CecClaim(int adapter) : adapter_(adapter) {}
    CecClaim(const CecClaim&) = delete;
    CecClaim& operator=(const CecClaim&) = delete;
    ~CecClaim();

    /// Asks the kernel how things stand.
    void look(TimePoint now);
    /// Starts a claim if one is needed. False, with `errno`, if the kernel turns it down.
    bool ensure(TimePoint now);

    [[nodiscard]] cec::PhysicalAddress physical_address() const { return physical_address_; }
    [[nodiscard]] bool is_shared() const { return owner_ == Owner::player; }
    /// The address to send from, if a message can be sent now.
    [[nodiscard]] std::optional<Byte> sender() const;

private:
    enum class Owner : std::uint8_t { nobody, gateway, player };

    int adapter_;
    Owner owner_ = Owner::nobody;
    cec::PhysicalAddress physical_address_ = cec::no_physical_address;
    std::optional<Byte> logical_address_;
    TimePoint next_claim_ = long_ago;
};

}  // namespace d2m
