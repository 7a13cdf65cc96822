#include "support/log.hpp"

#include <array>
#include <memory>

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_color_sinks.h>

#include "support/text.hpp"

namespace d2m::log {
namespace {

spdlog::logger& logger() {
    static spdlog::logger instance = [] {
        spdlog::logger made{"display2mqtt",
                            std::make_shared<spdlog::sinks::stderr_color_sink_mt>()};
        made.set_pattern("%Y-%m-%d %H:%M:%S.%e %^%-7l%$ %v");
        return made;
    }();
    return instance;
}

spdlog::level::level_enum to_spdlog(Level level) {
    constexpr std::array levels{spdlog::level::trace, spdlog::level::debug, spdlog::level::info,
                                spdlog::level::warn,  spdlog::level::err,   spdlog::level::off};
    return levels.at(std::to_underlying(level));
}

}  // namespace

void set_level(Level level) {
    logger().set_level(to_spdlog(level));
}

bool enabled(Level level) {
    return logger().should_log(to_spdlog(level));
}

void write(Level level, std::string_view message) {
    if (enabled(level)) {
        logger().log(to_spdlog(level), spdlog::string_view_t{printable(message)});
    }
}

}  // namespace d2m::log
