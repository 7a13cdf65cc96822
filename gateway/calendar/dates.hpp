#pragma once

#include <chrono>
#include <expected>
#include <optional>
#include <string>

/// The days and dates that a period can name.
namespace d2m {

/// "12-25", "2027-08-02", "easter-2" or "last mon of may".
struct Date {
    enum class Kind : std::uint8_t { fixed, easter, weekday };

    Kind kind = Kind::fixed;
    int year = 0;  ///< 0 for every year.
    int month = 0;
    /// The day of the month, the days after Easter, or which of the month's weekdays it is. The
    /// last is -1.
    int number = 0;
    int weekday = 0;  ///< From Monday.

    bool operator==(const Date&) const = default;
    /// As `day_code` has it. Nothing if the month has no fifth such weekday.
    [[nodiscard]] std::optional<int> code_in(std::chrono::year in_year) const;
};

/// A range without years may run across New Year.
struct DateRange {
    Date first;
    Date last;

    bool operator==(const DateRange&) const = default;
};

/// 20270802 for 2 August 2027. These codes are in order even where they name no real day, as
/// 29 February often does not.
int day_code(std::chrono::year_month_day date);

/// For lower-case text. The error gives the cause and the fix.
std::expected<DateRange, std::string> parse_dates(std::string_view text);
/// "24 December to 6 January"
std::string describe(const DateRange& range);

/// From Monday. The word is in lower case, and may be cut to three letters.
std::optional<int> parse_weekday(std::string_view word);
std::string_view weekday_name(int weekday);

/// Digits alone, with no sign and no point.
std::optional<int> parse_digits(std::string_view text, int highest);

}  // namespace d2m
