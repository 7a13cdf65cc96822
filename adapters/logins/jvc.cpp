// The handshake on the LAN port of JVC's projectors. No message has a terminator.
//
//     projector  PJ_OK, or PJ_NG while it serves another client
//     client     PJREQ, or PJREQ_ and the password
//     projector  PJACK or PJNAK
//
// The password is padded with NULs to 16 bytes. Newer models refuse that, and want the SHA-256 of
// the password and "JVCKWPJ" in hex.
//
// Source: pyjvcprojector 2.1.2, which also tries the two forms in this order.

#include <utility>

#include "adapters/logins/logins.hpp"
#include "support/crypto.hpp"

namespace d2m {
namespace {

constexpr std::size_t jvc_word_size = 5;
constexpr std::size_t jvc_password_size = 16;

std::string jvc_request(const std::optional<std::string>& password, bool is_hashed) {
    if (!password) {
        return "PJREQ";
    }
    std::string padded = *password;
    padded.resize(jvc_password_size);
    return "PJREQ_" + (is_hashed ? sha256_of(*password + "JVCKWPJ") : padded);
}

class JvcLogin final : public Login {
public:
    explicit JvcLogin(DisplayAccess access) : password_(std::move(access.password)) {}

    std::string opened() override {
        word_.clear();
        has_asked_ = false;
        is_ready_ = false;
        return "";
    }

    Step receive(std::string_view bytes) override {
        Step step;
        for (; !is_ready_ && !bytes.empty() && !step.setback; bytes.remove_prefix(1)) {
            word_ += bytes.front();
            if (word_.size() == jvc_word_size) {
                take_word(std::exchange(word_, {}), step);
            }
        }
        step.data = is_ready_ ? bytes : "";
        return step;
    }

    [[nodiscard]] bool is_ready() const override { return is_ready_; }
    [[nodiscard]] bool has_sent_secret() const override {
        return password_ && has_asked_ && !is_ready_;
    }

private:
    void take_word(const std::string& word, Step& step) {
        if (word == "PJ_NG") {
            step.setback = {Setback::Kind::failed,
                            "the projector is busy; check that no other controller is connected"};
        } else if (word == "PJ_OK" && !has_asked_) {
            has_asked_ = true;
            step.answer = jvc_request(password_, is_hashed_);
        } else if (word == "PJACK" && has_asked_) {
            is_ready_ = true;
        } else if (word != "PJNAK" || !has_asked_) {
            step.setback = timed_out().setback;
        } else if (password_ && !is_hashed_) {
            // If the projector hangs up now, the next connection starts with this form.
            is_hashed_ = true;
            step.answer = jvc_request(password_, is_hashed_);
            step.has_learnt = true;
        } else {
            is_hashed_ = false;
            step.setback = password_ ? refused_login() : missing_password();
        }
    }

    std::optional<std::string> password_;
    bool is_hashed_ = false;
    std::string word_;
    bool has_asked_ = false;
    bool is_ready_ = false;
};

/// It takes both forms of the password.
class JvcHost final : public LoginHost {
public:
    explicit JvcHost(DisplayAccess access) : password_(std::move(access.password)) {}

    std::string greeting() override { return "PJ_OK"; }

    Step receive(std::string_view bytes) override {
        if (is_in_) {
            return {.data = std::string{bytes}};
        }
        request_ += bytes;
        bool may_become_right = false;
        for (const bool is_hashed : {false, true}) {
            const std::string right = jvc_request(password_, is_hashed);
            is_in_ = is_in_ || request_ == right;
            may_become_right = may_become_right || right.starts_with(request_);
        }
        // A client that has no password sends just the word.
        if (!is_in_ && may_become_right && request_ != "PJREQ") {
            return {};
        }
        request_.clear();
        return {.answer = is_in_ ? "PJACK" : "PJNAK"};
    }

private:
    std::optional<std::string> password_;
    std::string request_;
    bool is_in_ = false;
};

}  // namespace

std::unique_ptr<Login> make_jvc_login(DisplayAccess access) {
    return std::make_unique<JvcLogin>(std::move(access));
}

std::unique_ptr<LoginHost> make_jvc_host(DisplayAccess access) {
    return std::make_unique<JvcHost>(std::move(access));
}

}  // namespace d2m
