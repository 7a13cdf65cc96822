#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <string_view>
#include <utility>

#include <fmt/core.h>

/// The log on stderr. Every line passes through `write`, which escapes control characters, so that
/// no payload or display can forge a line or drive a terminal.
namespace d2m::log {

enum class Level : std::uint8_t { trace, debug, info, warning, error, off };

void set_level(Level level);
bool enabled(Level level);
void write(Level level, std::string_view message);

/// For a service, which must go on when nobody reads its log. From now on, lines that stderr does
/// not take wait in a buffer. When that is full they are dropped, and a later line counts them.
void never_block();
/// Gives the lines in that buffer a moment to go out.
void flush();

template <typename... Arguments>
void info(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    write(Level::info, fmt::format(format, std::forward<Arguments>(arguments)...));
}

template <typename... Arguments>
void warning(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
    write(Level::warning, fmt::format(format, std::forward<Arguments>(arguments)...));
}

/// Writes one line for each subject, however often it comes up.
class Once {
public:
    void write(Level level, std::string subject, std::string_view message) {
        if (subjects_.insert(std::move(subject)).second) {
            log::write(level, message);
        }
    }

private:
    std::set<std::string> subjects_;
};

}  // namespace d2m::log
