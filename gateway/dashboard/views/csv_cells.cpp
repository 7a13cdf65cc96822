#include "gateway/dashboard/views/csv_cells.hpp"

#include "support/text.hpp"

namespace d2m::dashboard {
namespace {

/// Without this mark, Excel reads the file in the system's code page.
constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

/// A spreadsheet would turn 030150 into 30150, 1.10 into 1.1, 2E5 into 200000, and 1-2 into a date.
bool would_be_changed(std::string_view text) {
    constexpr std::size_t exact_digits = 11;
    constexpr std::string_view digits = "0123456789";
    const bool is_plain_number = text.find_first_not_of(digits) == std::string_view::npos &&
                                 !text.starts_with('0') && text.size() <= exact_digits;
    return !is_plain_number && text.find_first_of(digits) != std::string_view::npos &&
           text.find_first_not_of("0123456789.,:/-+eE%$() ") == std::string_view::npos;
}

}  // namespace

void write_column_names(Output& output, std::string_view names, bool is_plain) {
    output.add("{}{}\r\n", is_plain ? "" : byte_order_mark, names);
}

std::string text_cell(std::string_view text, bool is_plain) {
    if (text.empty()) {
        return "";
    }
    std::string content = is_utf8(text) ? std::string{text} : printable(text);
    // Quotes alone keep a spreadsheet neither from running a formula nor from seeing a number.
    if (!is_plain && (trim(text).find_first_of("=+-@") == 0 || text.find_first_of("\t\r\n") == 0)) {
        content.insert(0, "'");
    } else if (!is_plain && would_be_changed(text)) {
        content = fmt::format(R"(="{}")", text);
    }
    std::string quoted = "\"";
    for (const char letter : content) {
        quoted.append(letter == '"' ? 2 : 1, letter);
    }
    return quoted + '"';
}

std::string number_cell(const std::optional<double>& number) {
    return number ? format_number(*number) : "";
}

}  // namespace d2m::dashboard
