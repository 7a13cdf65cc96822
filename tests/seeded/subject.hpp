#pragma once

#include <stdexcept>

#include <fmt/core.h>

#include "gateway/settings/settings.hpp"
#include "gateway/simulator/simulated_line.hpp"

namespace d2m::test {

/// A real display, and what the configuration says of it.
struct Subject {
    std::string label;  ///< Its first key, which names it in failures whatever it is called later.
    std::string port;
    SimulatedDisplay* actual = nullptr;
    SimulatedLine* line = nullptr;
    DisplaySettings settings;  ///< The last that it had.
    bool is_listed = true;     ///< In the configuration.
};

inline std::string fact(const Subject& subject, std::string_view attribute,
                        std::string_view value) {
    return fmt::format("{}/{}={}", subject.label, attribute, value);
}

inline void demand(bool holds, std::string_view promise, std::string_view detail) {
    if (!holds) {
        throw std::logic_error{fmt::format("{}: {}", promise, detail)};
    }
}

}  // namespace d2m::test
