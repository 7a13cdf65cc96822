#pragma once

#include <string>
#include <string_view>

namespace d2m {

/// From the system's source of secrets. The second gives two hex digits for each byte.
std::string random_bytes(std::size_t count);
std::string random_hex(std::size_t bytes);

/// In lower-case hex. Both are too quick to protect a password that is stored.
std::string md5_of(std::string_view text);
std::string sha256_of(std::string_view text);

std::string to_base64(std::string_view bytes);

}  // namespace d2m
