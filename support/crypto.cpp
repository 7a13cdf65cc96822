#include "support/crypto.hpp"

#include <array>
#include <cerrno>
#include <system_error>

#include <fmt/format.h>
#include <openssl/evp.h>
#include <sys/random.h>

namespace d2m {
namespace {

std::string in_hex(std::string_view bytes) {
    std::string text;
    for (const char byte : bytes) {
        text += fmt::format("{:02x}", static_cast<unsigned char>(byte));
    }
    return text;
}

std::string hex_digest(std::string_view text, const EVP_MD* method) {
    std::array<unsigned char, EVP_MAX_MD_SIZE> digest{};
    unsigned size = 0;
    ::EVP_Digest(text.data(), text.size(), digest.data(), &size, method, nullptr);
    return in_hex(std::string{digest.begin(), digest.begin() + size});
}

}  // namespace

/// Not from OpenSSL, which takes much memory to set itself up in a gateway that has no TLS.
std::string random_bytes(std::size_t count) {
    std::string bytes(count, '\0');
    for (std::size_t filled = 0; filled < count;) {
        const ssize_t size = ::getrandom(&bytes[filled], count - filled, 0);
        if (size < 0 && errno != EINTR) {
            throw std::system_error{errno, std::generic_category(),
                                    "the system has no random numbers"};
        }
        filled += static_cast<std::size_t>(std::max<ssize_t>(size, 0));
    }
    return bytes;
}

std::string random_hex(std::size_t bytes) {
    return in_hex(random_bytes(bytes));
}

std::string md5_of(std::string_view text) {
    return hex_digest(text, ::EVP_md5());
}

std::string sha256_of(std::string_view text) {
    return hex_digest(text, ::EVP_sha256());
}

std::string to_base64(std::string_view bytes) {
    std::string text((bytes.size() + 2) / 3 * 4, '\0');
    // It also writes the NUL that a string has after its end anyway.
    ::EVP_EncodeBlock(reinterpret_cast<unsigned char*>(text.data()),
                      reinterpret_cast<const unsigned char*>(bytes.data()),
                      static_cast<int>(bytes.size()));
    return text;
}

}  // namespace d2m
