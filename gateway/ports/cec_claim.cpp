#include "gateway/ports/cec_claim.hpp"

#include <algorithm>
#include <bit>

#include <linux/cec.h>
#include <sys/ioctl.h>

namespace d2m {
namespace {

/// The television shows this beside the input.
constexpr std::string_view own_name = "display2mqtt";
/// A player that starts first clears the adapter, and then claims its own address.
constexpr Duration wait_for_player = 3s;
constexpr Duration wait_for_free_address = 30s;

}  // namespace

CecClaim::~CecClaim() {
    look(read_clock());
    if (cec_log_addrs none{}; owner_ == Owner::gateway) {
        ::ioctl(adapter_, CEC_ADAP_S_LOG_ADDRS, &none);
    }
}

void CecClaim::look(TimePoint now) {
    cec_log_addrs addresses{};
    physical_address_ = cec::no_physical_address;
    ::ioctl(adapter_, CEC_ADAP_G_PHYS_ADDR, &physical_address_);
    ::ioctl(adapter_, CEC_ADAP_G_LOG_ADDRS, &addresses);
    logical_address_.reset();
    if (addresses.log_addr_mask != 0) {
        logical_address_ = static_cast<Byte>(std::countr_zero(addresses.log_addr_mask));
    }
    if (addresses.num_log_addrs > 0) {
        owner_ = std::data(addresses.osd_name) == own_name ? Owner::gateway : Owner::player;
    } else if (owner_ != Owner::nobody) {
        owner_ = Owner::nobody;
        next_claim_ = now + wait_for_player;
    }
}

bool CecClaim::ensure(TimePoint now) {
    look(now);
    const bool has_found_none = owner_ == Owner::gateway && !sender();
    if ((owner_ != Owner::nobody && !has_found_none) || now < next_claim_) {
        return true;
    }
    // As an audio system, we would make some televisions mute their own speakers.
    cec_log_addrs addresses{.cec_version = CEC_OP_CEC_VERSION_1_4,
                            .num_log_addrs = 1,
                            .vendor_id = CEC_VENDOR_ID_NONE,
                            .primary_device_type = {CEC_OP_PRIM_DEVTYPE_PLAYBACK},
                            .log_addr_type = {CEC_LOG_ADDR_TYPE_PLAYBACK},
                            .all_device_types = {CEC_OP_ALL_DEVTYPE_PLAYBACK}};
    std::ranges::copy(own_name, std::begin(addresses.osd_name));
    if (::ioctl(adapter_, CEC_ADAP_S_LOG_ADDRS, &addresses) != 0) {
        // The kernel is busy with our last claim, which it repeats by itself after a replug.
        return has_found_none;
    }
    next_claim_ = now + wait_for_free_address;
    look(now);
    return true;
}

std::optional<Byte> CecClaim::sender() const {
    if (owner_ != Owner::nobody && physical_address_ == cec::no_physical_address) {
        return cec::everyone;
    }
    return logical_address_;
}

}  // namespace d2m
