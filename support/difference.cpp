#include "support/difference.hpp"

#include <algorithm>

// Myers' algorithm. A path's diagonal is its count of removed items. After `changes` steps it is at
// some position of the old list, and at that position + changes - 2 * removed of the new one.
namespace d2m {
namespace {

/// By the number of changes and then of removals: how far into the old list a path gets.
using Reaches = std::vector<std::vector<std::size_t>>;

bool comes_by_removal(const Reaches& reaches, std::size_t changes, std::size_t removed) {
    const auto& earlier = reaches[changes - 1];
    return removed == changes || (removed > 0 && earlier[removed - 1] >= earlier[removed]);
}

std::vector<Stretch> trace_back(const Reaches& reaches, std::size_t removed) {
    std::vector<Stretch> stretches;
    for (std::size_t changes = reaches.size() - 1; changes > 0; --changes) {
        const std::size_t removal = comes_by_removal(reaches, changes, removed) ? 1 : 0;
        removed -= removal;
        const std::size_t old_at = reaches[changes - 1][removed];
        const std::size_t new_at = old_at + changes - 1 - (2 * removed);
        if (stretches.empty() || stretches.back().old_start != old_at + removal) {
            stretches.push_back({0, old_at + removal, 0, new_at + 1 - removal});
        }
        stretches.back().old_start = old_at;
        stretches.back().new_start = new_at;
    }
    std::ranges::reverse(stretches);
    return stretches;
}

}  // namespace

std::vector<Stretch> differences(std::size_t old_size, std::size_t new_size,
                                 const std::function<bool(std::size_t, std::size_t)>& is_same) {
    constexpr std::size_t most_changes = 1000;
    Reaches reaches;
    for (std::size_t changes = 0; changes <= most_changes; ++changes) {
        reaches.emplace_back();
        for (std::size_t removed = 0; removed <= changes; ++removed) {
            std::size_t old_at = 0;
            if (changes > 0) {
                old_at = comes_by_removal(reaches, changes, removed)
                             ? reaches[changes - 1][removed - 1] + 1
                             : reaches[changes - 1][removed];
            }
            std::size_t new_at = old_at + changes - (2 * removed);
            for (; old_at < old_size && new_at < new_size && is_same(old_at, new_at); ++old_at) {
                ++new_at;
            }
            reaches.back().push_back(old_at);
            if (old_at == old_size && new_at == new_size) {
                return trace_back(reaches, removed);
            }
        }
    }
    Stretch all{reaches[0][0], old_size, reaches[0][0], new_size};
    for (; all.old_end > all.old_start && all.new_end > all.new_start &&
           is_same(all.old_end - 1, all.new_end - 1);
         --all.old_end) {
        --all.new_end;
    }
    return {all};
}

}  // namespace d2m
