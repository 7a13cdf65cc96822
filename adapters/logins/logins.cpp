#include "adapters/logins/logins.hpp"

#include <random>
#include <utility>

#include <openssl/evp.h>

#include "support/text.hpp"

namespace d2m {
namespace {

std::string hex_digest(std::string_view text, const EVP_MD* method) {
    Bytes digest(EVP_MAX_MD_SIZE);
    unsigned size = 0;
    ::EVP_Digest(text.data(), text.size(), digest.data(), &size, method, nullptr);
    return to_lower(to_hex(ByteView{digest}.first(size), ""));
}

}  // namespace

std::string md5_of(std::string_view text) {
    return hex_digest(text, ::EVP_md5());
}

std::string sha256_of(std::string_view text) {
    return hex_digest(text, ::EVP_sha256());
}

std::string random_hex(std::size_t bytes) {
    std::random_device random;
    Bytes chosen(bytes);
    std::ranges::generate(chosen, [&] { return low_byte(random()); });
    return to_lower(to_hex(chosen, ""));
}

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
