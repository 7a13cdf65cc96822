#pragma once

#include <functional>

#include "gateway/dashboard/fleet/condition.hpp"

/// Filters, sorts and pages the displays, for the overview and the CSV.
namespace d2m::dashboard {

/// The parameters of an address. The page's own address has the same.
struct Query {
    /// `parameter` returns the empty text for one that is absent.
    static Query from(const std::function<std::string(const char*)>& parameter);

    /// Whether the folded text has every word of the search.
    [[nodiscard]] bool finds(std::string_view text, std::string_view more = "") const;

    std::vector<std::string> words;
    std::string gateway;
    std::string group;  ///< Of that gateway, and only for selecting.
    std::string area;
    std::string model;
    std::string show;  ///< One of `filter_names`, or a condition.
    std::string sort;  ///< A column, with a minus ahead of it for the reverse order.
    std::size_t page = 1;
};

/// The part of a long list that a page shows.
struct Window {
    /// A page past the end becomes the last one.
    Window(std::size_t count, std::size_t page_number, std::size_t page_size);

    [[nodiscard]] Document describe() const;

    std::size_t total;
    std::size_t pages;
    std::size_t page;
    std::size_t first;
    std::size_t end;
};

class Listing {
public:
    struct Row {
        Placed placed;
        Conditions conditions;
    };

    Listing(const Fleet& fleet, const Query& query, double hot_celsius);

    /// For each value of `show`, how many displays it would leave.
    [[nodiscard]] Document counts() const;
    [[nodiscard]] std::size_t size() const { return entries_.size(); }
    /// How many of them need attention.
    [[nodiscard]] std::size_t troubled() const { return troubled_; }
    /// All, by the keys of their gateways and their own, as long as `rows` has not been called.
    [[nodiscard]] std::vector<Row> rows_by_key() const;
    /// Those that are at these places in the query's order.
    std::vector<Row> rows(std::size_t first, std::size_t end);

private:
    static constexpr auto filter_names =
        std::to_array<std::string_view>({"all", "attention", "on", "off", "not_known"});
    using Filters = std::bitset<condition_names.size() + filter_names.size()>;

    /// Either a number or a text, or neither. A display without a value comes last in both orders.
    struct Key {
        std::optional<double> number;
        std::string_view text;
    };
    struct Entry {
        Row row;
        Key key;
    };

    static std::string_view name_of(std::size_t filter);
    static std::size_t filter_named(std::string_view name);
    static Filters filters_of(const Row& row);
    static std::function<Key(const Row&)> key_for(std::string_view column);
    [[nodiscard]] bool comes_first(const Entry& one, const Entry& other) const;

    bool is_reversed_;
    std::size_t troubled_ = 0;
    std::array<std::size_t, Filters{}.size()> counts_{};
    std::vector<Entry> entries_;
};

}  // namespace d2m::dashboard
