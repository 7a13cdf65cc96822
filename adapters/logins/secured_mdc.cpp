// Samsung's secured protocol, which a display with that setting on speaks on its LAN port.
//
//     display  MDCSTART<<TLS>>    in the clear; all that follows is inside TLS
//     client   the PIN            in ASCII, with no terminator
//     display  MDCAUTH<<PASS>>, or MDCAUTH<<FAIL:0x01>> (wrong) or MDCAUTH<<FAIL:0x02>> (blocked)
//
// MDC's ordinary frames follow. A display with the setting off does not greet.
//
// Source: python-samsung-mdc 1.18.0. Nobody seems to know after how many wrong PINs a display
// blocks, or for how long.

#include <utility>

#include <fmt/core.h>

#include "adapters/logins/logins.hpp"
#include "support/text.hpp"
#include "support/tls_pipe.hpp"

namespace d2m {
namespace {

constexpr std::string_view mdc_pass = "MDCAUTH<<PASS>>";
constexpr std::string_view mdc_wrong_pin = "MDCAUTH<<FAIL:0x01>>";
constexpr std::string_view mdc_blocked = "MDCAUTH<<FAIL:0x02>>";
/// One may be chance, but a display might also treat a wrong PIN that way.
constexpr int most_unanswered_pins = 2;

Login::Step barred(std::string_view cause_and_fix) {
    return {.setback = Setback{
                Setback::Kind::barred,
                fmt::format("{}. Wrong PINs make the display block, so the PIN is not sent again "
                            "until the configuration is reloaded",
                            cause_and_fix)}};
}

class SecuredMdcLogin final : public Login {
public:
    explicit SecuredMdcLogin(DisplayAccess access)
        : pin_(std::move(access.password)), expects_greeting_(pin_.has_value()) {}

    std::string opened() override {
        phase_ = Phase::listening;
        has_sent_frame_ = false;
        heard_.clear();
        tls_.reset();
        return "";
    }

    Step receive(std::string_view bytes) override {
        if (phase_ == Phase::plain) {
            return {.data = std::string{bytes}};
        }
        return phase_ == Phase::listening ? listen(bytes) : receive_secured(bytes);
    }

    Step timed_out() override {
        if (phase_ == Phase::listening) {
            expects_greeting_ = false;
            return {};
        }
        if (phase_ == Phase::awaiting_verdict) {
            return without_verdict();
        }
        return failed("the display does not answer the TLS handshake");
    }

    Step closed() override {
        return phase_ == Phase::awaiting_verdict ? without_verdict() : Step{};
    }

    std::string wrap(const Request& request) override {
        has_sent_frame_ = true;
        if (!tls_) {
            return text_of(request.frame);
        }
        tls_->send(text_of(request.frame));
        return tls_->take_output();
    }

    [[nodiscard]] bool is_ready() const override {
        return phase_ == Phase::listening ? !expects_greeting_
                                          : phase_ == Phase::plain || phase_ == Phase::secured;
    }
    [[nodiscard]] Duration patience() const override { return has_greeted_ ? 5s : 1s; }
    [[nodiscard]] bool has_sent_secret() const override { return false; }

private:
    enum class Phase : std::uint8_t { listening, plain, handshake, awaiting_verdict, secured };

    static Step failed(std::string_view cause) {
        return {.setback = Setback{Setback::Kind::failed,
                                   fmt::format("{}; check that no other controller is connected, "
                                               "or switch off Secured Protocol in its menu",
                                               cause)}};
    }

    Step listen(std::string_view bytes) {
        heard_ += bytes;
        if (heard_.size() < mdc_greeting.size() && mdc_greeting.starts_with(heard_)) {
            return {};
        }
        if (!heard_.starts_with(mdc_greeting)) {
            phase_ = Phase::plain;
            expects_greeting_ = false;
            return {.data = std::exchange(heard_, {})};
        }
        heard_.clear();
        if (!pin_) {
            return {.setback = Setback{Setback::Kind::unconfigured,
                                       "the display uses Samsung's secured protocol; set password "
                                       "or password_file to its PIN, or give --password-file"}};
        }
        has_greeted_ = true;
        expects_greeting_ = true;
        // The display has taken that frame for the start of TLS.
        if (has_sent_frame_) {
            return {.setback = Setback{Setback::Kind::try_again}, .has_learnt = true};
        }
        static const auto context = make_unchecked_tls_client();
        tls_.emplace(context.get(), TlsPipe::Side::client);
        phase_ = Phase::handshake;
        return receive_secured("");
    }

    Step receive_secured(std::string_view bytes) {
        Step step{.data = tls_->receive(bytes)};
        const bool has_failed = tls_->state() == TlsPipe::State::failed;
        const std::string reason = has_failed ? take_openssl_reason() : "";
        if (phase_ == Phase::awaiting_verdict) {
            step = take_verdict(step.data);
        } else if (phase_ == Phase::handshake && tls_->state() == TlsPipe::State::open) {
            phase_ = Phase::awaiting_verdict;
            ++unanswered_pins_;
            tls_->send(*pin_);
            step.data.clear();
        }
        if (has_failed && !step.setback) {
            step.setback = phase_ == Phase::awaiting_verdict
                               ? without_verdict().setback
                               : failed(fmt::format("TLS has failed ({})", reason)).setback;
        }
        step.answer = tls_->take_output();
        return step;
    }

    Step take_verdict(const std::string& data) {
        heard_ += data;
        if (heard_.starts_with(mdc_pass)) {
            phase_ = Phase::secured;
            has_passed_ = true;
            return {.data = heard_.substr(mdc_pass.size())};
        }
        if (!heard_.contains(">>") && heard_.size() < mdc_wrong_pin.size()) {
            return {};
        }
        has_passed_ = false;
        if (heard_.starts_with(mdc_wrong_pin)) {
            return barred("the display says that the PIN is wrong; correct the password");
        }
        return barred(heard_.starts_with(mdc_blocked)
                          ? "the display is blocked after too many wrong PINs; check the password, "
                            "and wait or set a new PIN in the display's menu"
                          : "the display has not accepted the PIN; check the password");
    }

    [[nodiscard]] Step without_verdict() const {
        if (heard_.contains("FAIL") || (!has_passed_ && unanswered_pins_ >= most_unanswered_pins)) {
            return barred(
                "the display does not answer the PIN, which may be wrong; check the "
                "password");
        }
        return failed("the display does not answer the PIN");
    }

    std::optional<std::string> pin_;
    bool expects_greeting_;
    bool has_greeted_ = false;
    bool has_passed_ = false;
    int unanswered_pins_ = 0;

    Phase phase_ = Phase::listening;
    bool has_sent_frame_ = false;
    std::string heard_;
    std::optional<TlsPipe> tls_;
};

class SecuredMdcHost final : public LoginHost {
public:
    explicit SecuredMdcHost(DisplayAccess access)
        : pin_(std::move(access.password).value_or("")), tls_(context(), TlsPipe::Side::server) {}

    std::string greeting() override { return std::string{mdc_greeting}; }

    /// The PIN has no terminator, so it is whatever the first record holds.
    Step receive(std::string_view bytes) override {
        Step step{.data = tls_.receive(bytes), .hangs_up = tls_.state() > TlsPipe::State::open};
        if (!is_in_ && !step.data.empty()) {
            is_in_ = step.data == pin_;
            tls_.send(is_in_ ? mdc_pass : mdc_wrong_pin);
            step = {.hangs_up = !is_in_};
        }
        step.answer = tls_.take_output();
        return step;
    }

    std::string wrap(std::string_view reply) override {
        if (is_in_ && !reply.empty()) {
            tls_.send(reply);
        }
        return tls_.take_output();
    }

private:
    static ssl_ctx_st* context() {
        static const auto made = make_self_signed_tls_server();
        return made.get();
    }

    std::string pin_;
    TlsPipe tls_;
    bool is_in_ = false;
};

}  // namespace

const LoginScheme& secured_mdc() {
    static const LoginScheme scheme{
        .name = "secured_mdc",
        .make_login = [](DisplayAccess access) -> std::unique_ptr<Login> {
            return std::make_unique<SecuredMdcLogin>(std::move(access));
        },
        .make_host = [](DisplayAccess access) -> std::unique_ptr<LoginHost> {
            return std::make_unique<SecuredMdcHost>(std::move(access));
        },
        .longest_password = 16};
    return scheme;
}

}  // namespace d2m
