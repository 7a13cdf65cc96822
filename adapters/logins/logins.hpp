#pragma once

#include "adapters/login.hpp"

namespace d2m {

std::unique_ptr<Login> make_prompt_login(DisplayAccess access);
std::unique_ptr<LoginHost> make_prompt_host(DisplayAccess access);
std::unique_ptr<Login> make_pjlink_login(DisplayAccess access);
std::unique_ptr<LoginHost> make_pjlink_host(DisplayAccess access);
std::unique_ptr<Login> make_panasonic_login(DisplayAccess access);
std::unique_ptr<LoginHost> make_panasonic_host(DisplayAccess access);
std::unique_ptr<Login> make_escvp_login(DisplayAccess access);
std::unique_ptr<LoginHost> make_escvp_host(DisplayAccess access);
std::unique_ptr<Login> make_jvc_login(DisplayAccess access);
std::unique_ptr<LoginHost> make_jvc_host(DisplayAccess access);

/// Samsung's secured protocol, and what a display with that setting on greets with.
const LoginScheme& secured_mdc();
inline constexpr std::string_view mdc_greeting = "MDCSTART<<TLS>>";

/// What a client puts ahead of its first request. The nonces are in hex.
std::string pjlink_sha256_proof(std::string_view device_nonce, const std::string& own_nonce,
                                const std::string& password);
/// Cuts lines that end in CR or LF out of a stream. It drops NULs, empty lines and the end of a
/// line that is too long.
class LoginLines {
public:
    std::vector<std::string> take(std::string_view bytes);
    [[nodiscard]] const std::string& unfinished() const { return line_; }

private:
    std::string line_;
};

}  // namespace d2m
