#include "gateway/cli/terminal.hpp"

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <system_error>
#include <utility>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/log.hpp"

#if __has_include(<sanitizer/lsan_interface.h>)
#include <sanitizer/lsan_interface.h>
#endif

#include "support/text.hpp"

namespace d2m {
namespace {

/// The `errno` of the first write to stdout that has failed.
int& output_error() {
    static int error = 0;
    return error;
}

bool write_line(std::FILE* stream, std::string_view text) {
    std::string line{text};
    if (!line.ends_with('\n')) {
        line += '\n';
    }
    return std::fwrite(line.data(), 1, line.size(), stream) == line.size() &&
           std::fflush(stream) == 0;
}

}  // namespace

void guard_standard_streams() {
    for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
        if (struct stat status{}; fstat(stream, &status) != 0) {
            ::open("/dev/null", O_RDONLY);  // It takes the lowest number that is free.
        }
    }
}

void print_line(std::string_view line) {
    if (!write_line(stdout, line) && output_error() == 0) {
        output_error() = errno;
    }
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
            widths[column] = std::max(widths[column], count_characters(row[column]));
        }
    }
    for (const Row& row : rows) {
        std::string line{indent};
        for (std::size_t column = 0; column < row.size(); ++column) {
            line += row[column];
            if (column + 1 < row.size()) {
                line.append(widths[column] - count_characters(row[column]) + 2, ' ');
            }
        }
        print_line(line.substr(0, line.find_last_not_of(' ') + 1));
    }
}

void exit_now(Exit status) {
    log::flush();
    if (output_error() != 0) {
        print_problem(
            fmt::format("cannot write the output: {}; send it to another place, or make room there",
                        std::generic_category().message(output_error())));
        status = std::max(status, Exit::failed);
    }
#if defined(__has_feature)
#if __has_feature(address_sanitizer)
    __lsan_do_leak_check();  // It would otherwise run among the exit handlers, which are skipped.
#endif
#endif
    std::_Exit(std::to_underlying(status));
}

}  // namespace d2m
