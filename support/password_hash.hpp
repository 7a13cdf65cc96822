#pragma once

#include <string>
#include <string_view>

/// Passwords of people, as scrypt hashes: `$scrypt$ln=14,r=8,p=5$SALT$HASH`, in Base64.
namespace d2m {

/// With a new salt. It takes 16 MiB and a good part of a second, like the next.
std::string hash_password(std::string_view password);
bool matches_hash(std::string_view password, std::string_view hash);
bool is_password_hash(std::string_view hash);

}  // namespace d2m
