// PJLink's login. The device greets with "PJLINK 0", or with "PJLINK 1 <token>" if it has a
// password. The first request then needs a digest ahead of it:
//
//     MD5      of token + password
//     SHA-256  Say "PJLINK 2", and get "PJLINK 2 <32 hex digits>". Send 16 random bytes, and the
//              digest of their XOR with the device's + password. All of it is lower-case hex.
//
// A wrong digest gets "PJLINK ERRA". Any other reaction to "PJLINK 2" means that the device has
// only MD5.
//
// The login also asks for the device's class, and gives each request the class digit that suits it.
//
// Source: aiopjlink2 2.0.0 and pypjlink2 1.2.2.

#include <algorithm>
#include <utility>

#include "adapters/logins/logins.hpp"
#include "support/crypto.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

constexpr std::size_t nonce_digits = 32;

/// Only in class 2 are there internal inputs, and more than nine of a type.
bool needs_class_2(std::string_view request) {
    const std::string_view rest = request.substr(std::min<std::size_t>(2, request.size()));
    if (rest.starts_with("INPT ") && rest.size() >= 7 && rest[5] != '?') {
        return rest[5] > '5' || rest[6] > '9';
    }
    return request.starts_with("%2") || rest.starts_with("INPT ?") || rest.starts_with("INST ?");
}

class PjlinkLogin final : public Login {
public:
    explicit PjlinkLogin(DisplayAccess access) : access_(std::move(access)) {}

    std::string opened() override {
        // A device that takes one command for each connection must get to the others too.
        asks_class_ = !is_class_2_ && !(asks_class_ && stage_ == Stage::ready);
        stage_ = Stage::greeting;
        lines_ = {};
        digest_.clear();
        has_sent_secret_ = false;
        return "";
    }

    Step receive(std::string_view bytes) override {
        Step step;
        for (const std::string& line : lines_.take(bytes)) {
            if (!step.setback) {
                take_line(line, step);
            }
        }
        return step;
    }

    Step timed_out() override {
        if (stage_ == Stage::asking_class) {
            stage_ = Stage::ready;
            return {};
        }
        return stage_ == Stage::asking_method ? fall_back(Method::md5_for_now) : Login::timed_out();
    }

    Step closed() override {
        return stage_ == Stage::asking_method ? fall_back(Method::md5_for_now) : Step{};
    }

    std::string wrap(const Request& request) override {
        std::string line = text_of(request.frame);
        if (!request.is_raw && line.size() > 2 && line.front() == '%') {
            line[1] = is_class_2_.value_or(false) && needs_class_2(line) ? '2' : '1';
        }
        return with_digest(line);
    }

    [[nodiscard]] bool is_ready() const override { return stage_ == Stage::ready; }
    [[nodiscard]] Duration patience() const override {
        return stage_ == Stage::asking_method ? 2s : Login::patience();
    }
    [[nodiscard]] bool has_sent_secret() const override { return has_sent_secret_; }

private:
    enum class Stage : std::uint8_t { greeting, asking_method, asking_class, ready };
    enum class Method : std::uint8_t { unknown, md5_for_now, md5 };

    void take_line(const std::string& line, Step& step) {
        const auto words = split(trim(line), ' ');
        const bool is_login = words.size() >= 2 && to_upper(words[0]) == "PJLINK";
        if (stage_ == Stage::asking_method) {
            if (is_login && words.size() == 3 && words[2].size() == nonce_digits &&
                from_hex(words[2])) {
                begin(
                    pjlink_sha256_proof(words[2], random_hex(nonce_digits / 2), *access_.password),
                    step);
            } else {
                step = fall_back(Method::md5);
            }
        } else if (is_login && to_upper(words[1]) == "ERRA") {
            if (method_ == Method::md5_for_now) {
                method_ = Method::unknown;
            }
            step.setback = access_.password ? refused_login() : missing_password();
        } else if (stage_ == Stage::greeting && is_login) {
            take_greeting(words.size() > 2 && words[1] != "0" ? words[2] : "", step);
        } else if (stage_ == Stage::asking_class && to_upper(line).contains("CLSS=")) {
            take_class(to_upper(line.substr(line.find('=') + 1)), step);
        } else if (stage_ == Stage::ready) {
            step.data += line + "\r";
        }
    }

    void take_greeting(std::string_view token, Step& step) {
        if (token.empty()) {
            begin("", step);
        } else if (!access_.password) {
            step.setback = missing_password();
        } else if (method_ == Method::unknown) {
            stage_ = Stage::asking_method;
            step.answer = "PJLINK 2\r";
        } else {
            begin(md5_of(std::string{token} + *access_.password), step);
        }
    }

    void take_class(const std::string& value, Step& step) {
        if (!value.starts_with("ERR") || value == "ERR1") {
            is_class_2_ = value.contains('2');
        }
        stage_ = Stage::ready;
        has_sent_secret_ = false;
        step.has_learnt = true;
    }

    void begin(std::string digest, Step& step) {
        digest_ = std::move(digest);
        stage_ = asks_class_ ? Stage::asking_class : Stage::ready;
        step.answer += asks_class_ ? with_digest("%1CLSS ?\r") : "";
    }

    Step fall_back(Method method) {
        method_ = method;
        stage_ = Stage::greeting;
        return {.setback = Setback{Setback::Kind::try_again}, .has_learnt = true};
    }

    std::string with_digest(const std::string& line) {
        has_sent_secret_ = has_sent_secret_ || !digest_.empty();
        return std::exchange(digest_, {}) + line;
    }

    DisplayAccess access_;
    Method method_ = Method::unknown;
    std::optional<bool> is_class_2_;

    Stage stage_ = Stage::greeting;
    LoginLines lines_;
    std::string digest_;  ///< For the next request.
    bool asks_class_ = false;
    bool has_sent_secret_ = false;
};

/// A device of class 2 that takes both digests.
class PjlinkHost final : public LoginHost {
public:
    explicit PjlinkHost(DisplayAccess access) : password_(std::move(access.password)) {}

    std::string greeting() override {
        return password_ ? "PJLINK 1 " + token_ + "\r" : "PJLINK 0\r";
    }

    Step receive(std::string_view bytes) override {
        Step step;
        for (std::string& line : lines_.take(bytes)) {
            if (password_ && line == "PJLINK 2") {
                nonce_ = random_hex(nonce_digits / 2);
                step.answer += "PJLINK 2 " + nonce_ + "\r";
            } else if (password_ && !take_digest(line)) {
                return {.answer = "PJLINK ERRA\r", .hangs_up = true};
            } else if (line.ends_with("CLSS ?")) {
                step.answer += line.substr(0, line.size() - 2) + "=2\r";
            } else {
                // The model has its inputs under class 1.
                is_raised_ = line.starts_with("%2INPT") || line.starts_with("%2INST");
                step.data += (is_raised_ ? "%1" + line.substr(2) : line) + "\r";
            }
        }
        return step;
    }

    std::string wrap(std::string_view reply) override {
        std::string text{reply};
        if (const std::size_t at = text.find("%1IN"); is_raised_ && at != std::string::npos) {
            text[at + 1] = '2';
        }
        return text;
    }

private:
    bool take_digest(std::string& line) {
        const std::string digest =
            nonce_.empty() ? md5_of(token_ + *password_)
                           : pjlink_sha256_proof(nonce_, line.substr(0, nonce_digits), *password_);
        if (!line.starts_with(digest)) {
            return false;
        }
        line.erase(0, digest.size());
        password_.reset();
        return true;
    }

    std::optional<std::string> password_;  ///< Until the client has shown that it knows it.
    std::string token_ = random_hex(4);
    std::string nonce_;
    LoginLines lines_;
    bool is_raised_ = false;
};

}  // namespace

std::string pjlink_sha256_proof(std::string_view device_nonce, const std::string& own_nonce,
                                const std::string& password) {
    Bytes mixed = from_hex(device_nonce).value_or(Bytes{});
    Bytes own = from_hex(own_nonce).value_or(Bytes{});
    own.resize(mixed.size());
    std::ranges::transform(mixed, own, mixed.begin(), std::bit_xor<Byte>{});
    return own_nonce + sha256_of(to_lower(to_hex(mixed, "")) + password);
}

std::unique_ptr<Login> make_pjlink_login(DisplayAccess access) {
    return std::make_unique<PjlinkLogin>(std::move(access));
}

std::unique_ptr<LoginHost> make_pjlink_host(DisplayAccess access) {
    return std::make_unique<PjlinkHost>(std::move(access));
}

}  // namespace d2m
