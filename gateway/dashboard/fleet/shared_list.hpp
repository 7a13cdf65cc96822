#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <ranges>
#include <string>
#include <vector>

namespace d2m::dashboard {

/// Counts the changes to a fleet.
using Revision = std::uint64_t;

struct Revisions {
    Revision latest = 1;
    Revision shared = 0;  ///< Other threads may be reading whatever is no newer than this.
};

/// Items in the order of their `key`. A copy of the list shares them, so it is cheap, and it stays
/// as it is when the original is edited. An item also has a `revision`.
template <typename Item>
class SharedList {
public:
    [[nodiscard]] auto items() const {
        return items_ |
               std::views::transform([](const auto& item) -> const Item& { return *item; });
    }
    [[nodiscard]] std::size_t size() const { return items_.size(); }
    [[nodiscard]] bool empty() const { return items_.empty(); }

    /// Null if there is none.
    [[nodiscard]] const Item* find(std::string_view key) const {
        const auto place = place_in(items_, key);
        return place != items_.end() && (*place)->key == key ? place->get() : nullptr;
    }

    /// Adds the item if there is none.
    Item& edit(std::string_view key, Revisions& revisions) {
        auto place = place_in(items_, key);
        if (place == items_.end() || (*place)->key != key) {
            place = items_.insert(place, std::make_shared<Item>(Item{.key = std::string{key}}));
        }
        return own(*place, revisions);
    }

    template <typename Change>
    void edit_each(Revisions& revisions, Change change) {
        for (std::shared_ptr<Item>& item : items_) {
            change(own(item, revisions));
        }
    }

    void erase(std::string_view key) {
        if (find(key) != nullptr) {
            items_.erase(place_in(items_, key));
        }
    }

    /// Returns how many have gone.
    template <typename Test>
    std::size_t erase_if(Test test) {
        return std::erase_if(items_, [&](const auto& item) { return test(std::as_const(*item)); });
    }

private:
    template <typename Items>
    static auto place_in(Items& items, std::string_view key) {
        return std::ranges::lower_bound(
            items, key, {}, [](const auto& item) { return std::string_view{item->key}; });
    }

    static Item& own(std::shared_ptr<Item>& item, Revisions& revisions) {
        if (item->revision != 0 && item->revision <= revisions.shared) {
            item = std::make_shared<Item>(*item);
        }
        item->revision = ++revisions.latest;
        return *item;
    }

    std::vector<std::shared_ptr<Item>> items_;
};

}  // namespace d2m::dashboard
