#include "gateway/link/symptoms.hpp"

#include <utility>

namespace d2m {

void Symptoms::unanswered(Address address, Symptom symptom) {
    Record& record = records_[address];
    record.earlier = std::exchange(record.last, std::move(symptom));
}

void Symptoms::answered_late(Address address, Duration delay) {
    constexpr Duration margin = 500ms;
    const Symptom known = of(address);
    // Advice that is still good stays as it is.
    const Duration timeout = delay + margin <= known.sufficient_timeout
                                 ? known.sufficient_timeout
                                 : std::chrono::ceil<std::chrono::seconds>(delay * 5 / 4 + margin);
    if (Symptom& last = records_[address].last; last.kind <= Symptom::Kind::late_reply) {
        last = {.kind = Symptom::Kind::late_reply, .sufficient_timeout = timeout};
    }
}

Symptom Symptoms::of(Address address) const {
    const auto found = records_.find(address);
    if (found == records_.end()) {
        return {};
    }
    const auto& [last, earlier] = found->second;
    return earlier.kind > last.kind ? earlier : last;
}

}  // namespace d2m
