#include "support/password_hash.hpp"

#include <optional>
#include <stdexcept>
#include <vector>

#include <fmt/format.h>
#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <openssl/rand.h>

#include "support/text.hpp"

namespace d2m {
namespace {

/// One of the settings that OWASP recommends, and the one that needs little of a Pi's memory.
constexpr std::string_view hash_start = "$scrypt$ln=14,r=8,p=5$";
constexpr std::size_t salt_length = 24;
constexpr std::size_t hash_length = 44;

std::vector<unsigned char> random_bytes(std::size_t count) {
    std::vector<unsigned char> bytes(count);
    if (::RAND_bytes(bytes.data(), static_cast<int>(count)) != 1) {
        throw std::runtime_error{"the system has no random numbers"};
    }
    return bytes;
}

std::string in_base64(const std::vector<unsigned char>& bytes) {
    std::vector<unsigned char> text((2 * bytes.size()) + 4);
    return {text.begin(), text.begin() + ::EVP_EncodeBlock(text.data(), bytes.data(),
                                                           static_cast<int>(bytes.size()))};
}

std::string hash_with(std::string_view password, std::string_view salt) {
    constexpr std::uint64_t most_memory = std::uint64_t{32} * 1024 * 1024;
    const std::vector<unsigned char> salt_bytes{salt.begin(), salt.end()};
    std::vector<unsigned char> key(33);
    if (::EVP_PBE_scrypt(password.data(), password.size(), salt_bytes.data(), salt_bytes.size(),
                         1U << 14U, 8, 5, most_memory, key.data(), key.size()) != 1) {
        throw std::runtime_error{"there is not enough memory to check a password"};
    }
    return fmt::format("{}{}${}", hash_start, salt, in_base64(key));
}

}  // namespace

std::string hash_password(std::string_view password) {
    return hash_with(password, in_base64(random_bytes(salt_length / 4 * 3)));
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

std::string quick_digest(std::string_view text) {
    std::vector<unsigned char> digest(32);
    ::EVP_Digest(text.data(), text.size(), digest.data(), nullptr, ::EVP_sha256(), nullptr);
    return fmt::format("{:02x}", fmt::join(digest, ""));
}

std::string random_token(std::size_t bytes) {
    return fmt::format("{:02x}", fmt::join(random_bytes(bytes), ""));
}

}  // namespace d2m
