#include "gateway/bus/commands/code_choice.hpp"

namespace d2m {

Encoding CodeChoice::encoding_for(AttributeId id, const Value& value, std::size_t refused) const {
    const auto working = working_.find({id, value});
    return model_->attributes[id].write_encoding(refused +
                                                 (working != working_.end() ? working->second : 0));
}

bool CodeChoice::has_next(AttributeId id, const Value& value, std::size_t refused,
                          Refusal::Kind refusal) const {
    const Attribute& attribute = model_->attributes[id];
    const bool may_be_for_code =
        refusal == Refusal::Kind::lasting ||
        (refusal == Refusal::Kind::not_now && attribute.next_code == NextCode::after_any_refusal);
    return may_be_for_code && refused + 1 < attribute.code_count(value);
}

void CodeChoice::remember(AttributeId id, const Value& value, std::size_t refused) {
    if (refused > 0) {
        working_[{id, value}] += refused;
    }
}

}  // namespace d2m
