#include "gateway/dashboard/history/details.hpp"

namespace d2m::dashboard {

RowId Details::id_of(const std::string& json, std::chrono::seconds utc_offset, WallTime at) {
    constexpr std::size_t most_bytes = std::size_t{1024} * 1024;
    if (bytes_ > most_bytes) {
        forget();
    }
    const auto [entry, is_new] = recent_.try_emplace(json);
    Known& known = entry->second;
    bytes_ += is_new ? json.size() + sizeof(Known) : 0;
    if (is_new || known.utc_offset != utc_offset || known.needed_until < at) {
        // A day ahead, so that the row is written only once a day.
        known = {.utc_offset = utc_offset, .needed_until = at + 24h};
        known.id = database_
                       ->first(R"(
            INSERT INTO details VALUES (NULL, ?1, ?2, ?3)
            ON CONFLICT DO UPDATE SET needed_until = max(needed_until, ?3) RETURNING id)",
                               {json, std::int64_t{utc_offset.count()}, known.needed_until})
                       .value_or(0);
    }
    return known.id;
}

}  // namespace d2m::dashboard
