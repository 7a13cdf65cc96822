#pragma once

#include "gateway/tasks/task.hpp"

namespace d2m {

/// Gives a Modbus display another monitor ID, if that is free, and checks that it has taken it.
class AddressChange final : public Task {
public:
    enum class Ending : std::uint8_t { done, id_in_use, silent, refused, not_taken };

    AddressChange(const Model& model, Address from, Address to)
        : model_(&model), from_(from), to_(to) {}

    std::optional<Step> start() override;
    std::optional<Step> advance(const Outcome& outcome) override;

    Ending ending = Ending::silent;
    std::string refusal;

private:
    enum class Phase : std::uint8_t { checking_new_id, finding_display, writing, confirming };

    Step enter(Phase phase);
    std::optional<Step> end(Ending how);
    [[nodiscard]] bool is_broadcast(Address address) const {
        return address == model_->addresses.broadcast;
    }

    const Model* model_;
    Address from_;
    Address to_;
    Phase phase_ = Phase::checking_new_id;
    bool is_second_try_ = false;
};

}  // namespace d2m
