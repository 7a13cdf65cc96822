#pragma once

#include <string>
#include <string_view>

/// Passwords of people, as scrypt hashes: `$scrypt$ln=14,r=8,p=5$SALT$HASH`, in Base64.
namespace d2m {

/// With a new salt. It takes 16 MiB and a good part of a second, like the next.
std::string hash_password(std::string_view password);
bool matches_hash(std::string_view password, std::string_view hash);
bool is_password_hash(std::string_view hash);

/// In hex, from the system's source of secrets.
std::string random_token(std::size_t bytes);
/// SHA-256, in hex. It is too quick to protect a password that is stored.
std::string quick_digest(std::string_view text);

}  // namespace d2m
