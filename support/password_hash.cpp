#include "support/password_hash.hpp"

#include <optional>
#include <stdexcept>
#include <vector>

#include <fmt/format.h>
#include <openssl/crypto.h>
#include <openssl/evp.h>

#include "support/crypto.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

/// One of the settings that OWASP recommends, and the one that needs little of a Pi's memory.
constexpr std::string_view hash_start = "$scrypt$ln=14,r=8,p=5$";
constexpr std::size_t salt_length = 24;
constexpr std::size_t hash_length = 44;

std::string hash_with(std::string_view password, std::string_view salt) {
    constexpr std::uint64_t most_memory = std::uint64_t{32} * 1024 * 1024;
    const std::vector<unsigned char> salt_bytes{salt.begin(), salt.end()};
    std::vector<unsigned char> key(33);
    if (::EVP_PBE_scrypt(password.data(), password.size(), salt_bytes.data(), salt_bytes.size(),
                         1U << 14U, 8, 5, most_memory, key.data(), key.size()) != 1) {
        throw std::runtime_error{"there is not enough memory to check a password"};
    }
    return fmt::format("{}{}${}", hash_start, salt, to_base64(std::string{key.begin(), key.end()}));
}

}  // namespace

std::string hash_password(std::string_view password) {
    return hash_with(password, to_base64(random_bytes(salt_length / 4 * 3)));
}

bool is_password_hash(std::string_view hash) {
    return hash.starts_with(hash_start) &&
           hash.size() == hash_start.size() + salt_length + 1 + hash_length;
}

bool matches_hash(std::string_view password, std::string_view hash) {
    return is_password_hash(hash) &&
           ::CRYPTO_memcmp(hash_with(password, hash.substr(hash_start.size(), salt_length)).data(),
                           hash.data(), hash.size()) == 0;
}

}  // namespace d2m
