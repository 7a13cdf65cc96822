#include "gateway/bridge/twin_watch.hpp"

#include "support/log.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

constexpr int sightings_as_proof = 3;
constexpr Duration longest_between_sightings = 10s;
/// Two twins must not answer each other for ever.
constexpr int most_answers = 4;

}  // namespace

bool TwinWatch::sighted(const Message& info, const std::string& gateway_id, TimePoint now) {
    if (now > last_sighting_ + longest_between_sightings) {
        sightings_in_a_row_ = 0;
    }
    last_sighting_ = now;
    if (answers_ == most_answers || (info.retained && ++sightings_in_a_row_ < sightings_as_proof)) {
        return false;
    }
    if (++answers_ == 1) {
        log::write(log::Level::error,
                   fmt::format("another gateway on this broker has the same id, {}, and the two "
                               "disturb each other; give each its own [gateway] id",
                               quote(gateway_id)));
    }
    return true;
}

}  // namespace d2m
