// ESC/VP.net, the handshake on the LAN port of Epson's projectors.
//
//     request  "ESC/VP.net" 10 03 00 00 00     count  headers...
//     reply    "ESC/VP.net" 10 03 00 00 status count  headers...
//
// A header has 18 bytes. The password's is 01 01 and the password, padded with NULs.
//
// Source: epson-projector 0.6.0 for the handshake, and public drivers for the password.

#include <utility>

#include <fmt/core.h>

#include "adapters/logins/logins.hpp"

namespace d2m {
namespace {

constexpr std::string_view escvp_start{"ESC/VP.net\x10\x03\0\0", 14};
constexpr std::size_t escvp_size = 16;
constexpr std::size_t escvp_header_size = 18;
constexpr char escvp_ok = 0x20;
constexpr char escvp_needs_password = 0x41;
constexpr char escvp_wrong_password = 0x43;
constexpr char escvp_busy = 0x53;

std::string escvp_message(char status, const std::optional<std::string>& password) {
    std::string header = password ? "\x01\x01" + *password : "";
    header.resize(password ? escvp_header_size : 0);
    return std::string{escvp_start} + status + (password ? '\1' : '\0') + header;
}

/// Moves bytes to `message` until it is whole, and returns whether it is.
bool collect_escvp(std::string& message, std::string_view& bytes) {
    const auto is_whole = [&] {
        return message.size() >= escvp_size &&
               (!message.starts_with("ESC/VP.net") ||
                message.size() ==
                    escvp_size + (escvp_header_size * static_cast<Byte>(message[escvp_size - 1])));
    };
    for (; !bytes.empty() && !is_whole(); bytes.remove_prefix(1)) {
        message += bytes.front();
    }
    return is_whole();
}

class EscvpLogin final : public Login {
public:
    explicit EscvpLogin(DisplayAccess access) : access_(std::move(access)) {}

    std::string opened() override {
        reply_.clear();
        is_ready_ = false;
        return escvp_message(0, access_.password);
    }

    Step receive(std::string_view bytes) override {
        if (!collect_escvp(reply_, bytes)) {
            return {};
        }
        if (!reply_.starts_with("ESC/VP.net")) {
            return timed_out();
        }
        const char status = reply_[escvp_start.size()];
        is_ready_ = status == escvp_ok;
        if (status == escvp_needs_password || status == escvp_wrong_password) {
            return {.setback = access_.password ? refused_login() : missing_password()};
        }
        if (!is_ready_) {
            return {.setback = Setback{
                        Setback::Kind::failed,
                        fmt::format("the projector {} (ESC/VP.net status {:02X}); check its "
                                    "network menu, and that no other controller is connected",
                                    status == escvp_busy ? "is busy" : "does not allow control",
                                    static_cast<Byte>(status))}};
        }
        return {.data = std::string{bytes}};
    }

    [[nodiscard]] bool is_ready() const override { return is_ready_; }
    [[nodiscard]] bool has_sent_secret() const override { return false; }

private:
    DisplayAccess access_;
    std::string reply_;
    bool is_ready_ = false;
};

class EscvpHost final : public LoginHost {
public:
    explicit EscvpHost(DisplayAccess access) : access_(std::move(access)) {}

    std::string greeting() override { return ""; }

    Step receive(std::string_view bytes) override {
        Step step;
        if (!is_in_ && collect_escvp(request_, bytes)) {
            const bool has_password = request_.size() > escvp_size;
            is_in_ = access_.password ? request_ == escvp_message(0, access_.password)
                                      : request_.starts_with(escvp_start);
            const char refusal = has_password ? escvp_wrong_password : escvp_needs_password;
            step = {.answer = escvp_message(is_in_ ? escvp_ok : refusal, std::nullopt),
                    .hangs_up = !is_in_};
        }
        step.data = is_in_ ? bytes : "";
        return step;
    }

private:
    DisplayAccess access_;
    std::string request_;
    bool is_in_ = false;
};

}  // namespace

std::unique_ptr<Login> make_escvp_login(DisplayAccess access) {
    return std::make_unique<EscvpLogin>(std::move(access));
}

std::unique_ptr<LoginHost> make_escvp_host(DisplayAccess access) {
    return std::make_unique<EscvpHost>(std::move(access));
}

}  // namespace d2m
