#include "gateway/dashboard/views/listing.hpp"

#include "gateway/dashboard/fleet/folding.hpp"
#include "support/text.hpp"

namespace d2m::dashboard {
namespace {

constexpr std::size_t most_words = 12;

bool is_wanted(const Query& query, const Placed& placed) {
    const SeenDisplay& display = *placed.display;
    const DisplayInfo& info = *display.info;
    return (query.gateway.empty() || placed.gateway->key == query.gateway) &&
           (query.area.empty() || info.area == query.area) &&
           (query.model.empty() || info.model == query.model) &&
           (query.words.empty() ||
            query.finds(info.searched, to_lower(display.values.serial_number)));
}

}  // namespace

Query Query::from(const std::function<std::string(const char*)>& parameter) {
    Query query{.gateway = parameter("gateway"),
                .group = parameter("group"),
                .area = parameter("area"),
                .model = parameter("model"),
                .show = parameter("show"),
                .sort = parameter("sort"),
                .page = static_cast<std::size_t>(
                    parse_integer(parameter("page"), 1, 1'000'000).value_or(1))};
    for (const std::string search = folded(parameter("search"));
         const std::string_view word : split(search, ' ')) {
        if (!word.empty() && query.words.size() < most_words) {
            query.words.emplace_back(word);
        }
    }
    return query;
}

bool Query::finds(std::string_view text, std::string_view more) const {
    return std::ranges::all_of(
        words, [&](const std::string& word) { return text.contains(word) || more.contains(word); });
}

Window::Window(std::size_t count, std::size_t page_number, std::size_t page_size)
    : total(count),
      pages(std::max<std::size_t>((count + page_size - 1) / page_size, 1)),
      page(std::min(page_number, pages)),
      first((page - 1) * page_size),
      end(std::min(first + page_size, count)) {}

Document Window::describe() const {
    return {{"total", total}, {"pages", pages}, {"page", page}, {"first", first}, {"end", end}};
}

Listing::Listing(const Fleet& fleet, const Query& query, double hot_celsius)
    : is_reversed_(query.sort.starts_with('-')) {
    const std::size_t shown = filter_named(query.show);
    const auto key_of = key_for(std::string_view{query.sort}.substr(is_reversed_ ? 1 : 0));
    for_each_display(fleet, [&](const Placed& placed) {
        if (!is_wanted(query, placed)) {
            return;
        }
        const Row row{placed, Conditions{placed, hot_celsius}};
        const Filters filters = filters_of(row);
        for (std::size_t each = 0; each < filters.size(); ++each) {
            counts_.at(each) += filters[each] ? 1U : 0U;
        }
        if (filters[shown]) {
            entries_.push_back({row, key_of(row)});
            troubled_ += row.conditions.needs_attention() ? 1U : 0U;
        }
    });
}

std::string_view Listing::name_of(std::size_t filter) {
    return filter < condition_names.size() ? condition_names.at(filter)
                                           : filter_names.at(filter - condition_names.size());
}

/// An unknown name stands for "all".
std::size_t Listing::filter_named(std::string_view name) {
    for (std::size_t filter = 0; filter < Filters{}.size(); ++filter) {
        if (name_of(filter) == name) {
            return filter;
        }
    }
    return condition_names.size();
}

Listing::Filters Listing::filters_of(const Row& row) {
    Filters filters;
    for (std::size_t each = 0; each < condition_names.size(); ++each) {
        filters[each] = row.conditions.has(static_cast<Condition>(each));
    }
    const auto power = freshness_of_display(row.placed).is_live() ? row.placed.display->values.power
                                                                  : std::nullopt;
    const bool rests = row.conditions.has(Condition::resting);
    const std::array<bool, filter_names.size()> others{
        true, row.conditions.needs_attention(), power == true && !rests, power == false || rests,
        row.conditions.has(Condition::unreachable) || row.conditions.has(Condition::unknown)};
    for (std::size_t each = 0; each < others.size(); ++each) {
        filters[condition_names.size() + each] = others.at(each);
    }
    return filters;
}

std::function<Listing::Key(const Listing::Row&)> Listing::key_for(std::string_view column) {
    const auto text = [](std::string DisplayInfo::* member) {
        return
            [member](const Row& row) { return Key{.text = (*row.placed.display->info).*member}; };
    };
    const auto value = [](auto member, bool must_be_live) {
        return [=](const Row& row) {
            Key key;
            if (must_be_live && !freshness_of_readings(row.placed).is_live()) {
                return key;
            }
            if constexpr (std::is_same_v<decltype(member), std::string Values::*>) {
                key.text = row.placed.display->values.*member;
            } else {
                key.number = row.placed.display->values.*member;
            }
            return key;
        };
    };
    const auto trouble = [](const Row& row) {
        return row.conditions.needs_attention() ? Key{std::to_underlying(row.conditions.first())}
                                                : Key{};
    };
    const std::map<std::string_view, std::function<Key(const Row&)>> columns{
        {"name", text(&DisplayInfo::name_key)},
        {"area", text(&DisplayInfo::area_key)},
        {"model", text(&DisplayInfo::model)},
        {"gateway", [](const Row& row) { return Key{.text = row.placed.gateway->sort_key}; }},
        {"status", [](const Row& row) { return Key{std::to_underlying(row.conditions.first())}; }},
        {"source", value(&Values::source, true)},
        {"temperature", value(&Values::temperature, true)},
        {"volume", value(&Values::volume, true)},
        {"operating_hours", value(&Values::hours, false)},
        {"lamp_hours", value(&Values::lamp_hours, false)},
        {"serial_number", value(&Values::serial_number, false)},
        {"firmware", value(&Values::firmware, false)}};
    const auto found = columns.find(column);
    return found != columns.end() ? found->second : trouble;
}

bool Listing::comes_first(const Entry& one, const Entry& other) const {
    const auto is_missing = [](const Key& key) { return !key.number && key.text.empty(); };
    if (is_missing(one.key) != is_missing(other.key)) {
        return is_missing(other.key);
    }
    if (one.key.number != other.key.number) {
        return (one.key.number < other.key.number) != is_reversed_;
    }
    if (const int order = one.key.text.compare(other.key.text); order != 0) {
        return (order < 0) != is_reversed_;
    }
    const auto& [fleet, gateway, display] = one.row.placed;
    const auto& [same_fleet, other_gateway, other_display] = other.row.placed;
    if (gateway != other_gateway) {
        return std::tie(gateway->sort_key, gateway->key) <
               std::tie(other_gateway->sort_key, other_gateway->key);
    }
    return std::tie(display->info->area_key, display->info->name_key, display->key) <
           std::tie(other_display->info->area_key, other_display->info->name_key,
                    other_display->key);
}

std::vector<Listing::Row> Listing::rows(std::size_t first, std::size_t end) {
    const auto in_order = [this](const Entry& one, const Entry& other) {
        return comes_first(one, other);
    };
    const auto from = entries_.begin() + static_cast<std::ptrdiff_t>(first);
    const auto to = entries_.begin() + static_cast<std::ptrdiff_t>(end);
    if (first > 0) {
        std::nth_element(entries_.begin(), from, entries_.end(), in_order);
    }
    std::partial_sort(from, to, entries_.end(), in_order);
    std::vector<Row> wanted;
    std::transform(from, to, std::back_inserter(wanted), std::mem_fn(&Entry::row));
    return wanted;
}

std::vector<Listing::Row> Listing::rows_by_key() const {
    std::vector<Row> all;
    std::ranges::transform(entries_, std::back_inserter(all), &Entry::row);
    return all;
}

Document Listing::counts() const {
    Document counts;
    for (std::size_t each = 0; each < counts_.size(); ++each) {
        counts[name_of(each)] = counts_.at(each);
    }
    return counts;
}

}  // namespace d2m::dashboard
