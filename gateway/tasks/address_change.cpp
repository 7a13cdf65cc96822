#include "gateway/tasks/address_change.hpp"

#include "protocols/modbus_rtu.hpp"

namespace d2m {

std::optional<Task::Step> AddressChange::start() {
    return enter(is_broadcast(to_) ? Phase::finding_display : Phase::checking_new_id);
}

Task::Step AddressChange::enter(Phase phase) {
    is_second_try_ = phase == phase_;
    phase_ = phase == Phase::finding_display && is_broadcast(from_) ? Phase::writing : phase;
    if (phase_ == Phase::writing) {
        const modbus::Frame frame = modbus::write_request(
            from_, static_cast<std::size_t>(*model_->address_register), to_big_endian(to_, 2));
        return {{Question{
            *raw_request(*model_, from_, concatenate(Bytes{frame.function}, frame.data))}}};
    }
    const Address address = phase_ == Phase::finding_display || is_broadcast(to_) ? from_ : to_;
    return {
        {Question{adapter_for(*model_).read(address, model_->reads[model_->lead_read].location)}}};
}

std::optional<Task::Step> AddressChange::advance(const Outcome& outcome) {
    const auto& reply = outcome.answered.reply;
    if (phase_ == Phase::checking_new_id) {
        return reply ? end(from_ == to_ ? Ending::done : Ending::id_in_use)
                     : enter(Phase::finding_display);
    }
    if (phase_ == Phase::writing) {
        // The reply comes from the new address, or not at all. Asking there settles it either way.
        if (!reply || *reply) {
            return enter(Phase::confirming);
        }
        refusal = reply->error().reason;
        return end(Ending::refused);
    }
    if (phase_ == Phase::confirming && is_broadcast(to_)) {
        return end(reply ? Ending::not_taken : Ending::done);
    }
    if (reply) {
        return phase_ == Phase::confirming ? end(Ending::done) : enter(Phase::writing);
    }
    if (!is_second_try_) {
        return enter(phase_);
    }
    return end(phase_ == Phase::confirming && outcome.bus.port_error().empty() ? Ending::not_taken
                                                                               : Ending::silent);
}

std::optional<Task::Step> AddressChange::end(Ending how) {
    ending = how;
    return std::nullopt;
}

}  // namespace d2m
