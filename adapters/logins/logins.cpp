#include "adapters/logins/logins.hpp"

#include <utility>

namespace d2m {

std::vector<std::string> LoginLines::take(std::string_view bytes) {
    constexpr std::size_t longest_line = 1024;
    std::vector<std::string> lines;
    for (const char letter : bytes) {
        const bool is_end = letter == '\r' || letter == '\n';
        if (is_end && !line_.empty()) {
            lines.push_back(std::exchange(line_, {}));
        } else if (!is_end && letter != '\0' && line_.size() < longest_line) {
            line_ += letter;
        }
    }
    return lines;
}

}  // namespace d2m
