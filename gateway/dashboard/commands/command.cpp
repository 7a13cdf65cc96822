#include "gateway/dashboard/commands/command.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace d2m::dashboard {
namespace {

void settle(Item& item, const Document& result) {
    const std::string status = text_in(result, "status");
    const std::string error = text_in(result, "error");
    item.error.clear();
    if (status == "ok") {
        item.state = Item::State::done;
        item.error = text_in(result, "warning");
    } else if (status == "superseded") {
        item.state = Item::State::replaced;
    } else {
        // The status is `invalid` for the bad value and for the good ones beside it.
        item.state = error.starts_with("nothing was sent, because") ? Item::State::held_back
                                                                    : Item::State::failed;
        item.error = error.empty() ? status : error;
    }
}

bool awaits_result(const Item& item) {
    return item.state == Item::State::open || item.state == Item::State::in_doubt;
}

}  // namespace

std::span<Item> Command::items_of(const Target& target) {
    return std::ranges::equal_range(items, target, {}, &Item::target);
}

bool Command::take_result(const Target& target, const Document& result) {
    const std::span<Item> own = items_of(target);
    if (own.empty()) {
        return false;
    }
    const std::string attribute = text_in(result, "attribute");
    const auto named = std::ranges::find_if(
        own, [&](const Item& item) { return item.attribute == attribute && awaits_result(item); });
    if (named != own.end()) {
        settle(*named, result);
        if (named->is_by_layout) {
            named->value = std::make_shared<Document>(member_of(result, "value"));
        }
        return true;
    }
    const std::string status = text_in(result, "status");
    if (status != "invalid" || std::ranges::find(own, attribute, &Item::attribute) != own.end()) {
        return false;
    }
    // The gateway has rejected the whole command, or a setting that was not expected to be in it.
    const bool is_whole = attribute.empty() || attribute == "preset";
    for (Item& item : own) {
        if (is_whole && awaits_result(item)) {
            settle(item, result);
        }
    }
    if (!is_whole) {
        Item extra{target, attribute, own.front().name,
                   std::make_shared<Document>(member_of(result, "value")), own.front().order};
        settle(extra, result);
        items.insert(items.begin() + (own.data() - items.data()), std::move(extra));
    }
    return true;
}

bool Command::is_open() const {
    return std::ranges::any_of(items,
                               [](const Item& item) { return item.state == Item::State::open; });
}

bool Command::has_failed() const {
    return std::ranges::any_of(items, &Item::is_failure);
}

bool Command::is_seen_by(const Caller& caller) const {
    return caller.gateways.empty() || (by == caller.name && scope == caller.gateways) ||
           (!orders.empty() && std::ranges::all_of(orders, [&](const Order& order) {
               return caller.sees(order.target.gateway);
           }));
}

CommandRequest Command::take_retry() {
    // A value that has held back others would do so again.
    std::set<Target> with_culprit;
    for (const Item& item : items) {
        if (item.state == Item::State::held_back) {
            with_culprit.insert(item.target);
        }
    }
    const auto is_retried = [&](const Item& item) {
        return item.is_failure() &&
               (item.state == Item::State::held_back || !with_culprit.contains(item.target));
    };
    std::map<Target, Document> wanted;
    for (const Item& item : items) {
        if (!is_retried(item)) {
            continue;
        }
        if (item.is_by_layout && item.value->is_null()) {
            wanted[orders[item.order].target] = *orders[item.order].values;
        } else if (item.attribute.empty()) {
            wanted[item.target] = nullptr;
        } else {
            wanted[item.target][item.attribute] = *item.value;
        }
    }
    std::erase_if(items, is_retried);
    was_cleared = true;
    CommandRequest request{.by = by, .title = title, .is_from_page = true, .size = size};
    for (auto& [target, values] : wanted) {
        request.steps.push_back({{target}, std::move(values)});
    }
    return request;
}

}  // namespace d2m::dashboard
