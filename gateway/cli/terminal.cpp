#include "gateway/cli/terminal.hpp"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <iostream>
#include <utility>

#include "support/log.hpp"

#if __has_include(<sanitizer/lsan_interface.h>)
#include <sanitizer/lsan_interface.h>
#endif

#include "support/text.hpp"

namespace d2m {
namespace {

/// Nothing can be done about a terminal that has gone away.
void write_line(std::FILE* stream, std::string_view text) {
    std::string line{text};
    if (!line.ends_with('\n')) {
        line += '\n';
    }
    static_cast<void>(std::fwrite(line.data(), 1, line.size(), stream));
    static_cast<void>(std::fflush(stream));
}

std::size_t width_of(std::string_view text) {
    return static_cast<std::size_t>(std::ranges::count_if(
        text, [](char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80; }));
}

}  // namespace

void print_line(std::string_view line) {
    write_line(stdout, line);
}

void print_problem(std::string_view lines) {
    write_line(stderr, lines);
}

std::string show_value(const Attribute& attribute, const Value& value) {
    return printable(trim(to_text(value) + " " + attribute.meaning.unit));
}

void print_table(const std::vector<Row>& rows, std::string_view indent) {
    std::vector<std::size_t> widths;
    for (const Row& row : rows) {
        widths.resize(std::max(widths.size(), row.size()));
        // A row's last cell may run on without widening its column.
        for (std::size_t column = 0; column + 1 < row.size(); ++column) {
            widths[column] = std::max(widths[column], width_of(row[column]));
        }
    }
    for (const Row& row : rows) {
        std::string line{indent};
        for (std::size_t column = 0; column < row.size(); ++column) {
            line += row[column];
            if (column + 1 < row.size()) {
                line.append(widths[column] - width_of(row[column]) + 2, ' ');
            }
        }
        print_line(line.substr(0, line.find_last_not_of(' ') + 1));
    }
}

void exit_now(Exit status) {
    log::flush();
    std::cout.flush();
#if defined(__has_feature)
#if __has_feature(address_sanitizer)
    __lsan_do_leak_check();  // It would otherwise run among the exit handlers, which are skipped.
#endif
#endif
    std::_Exit(std::to_underlying(status));
}

}  // namespace d2m
