// TLS to a broker, with a cause and a fix for each way in which it can fail.

#include <fmt/format.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>

#include "gateway/tunnel/layers.hpp"
#include "gateway/tunnel/tls_context.hpp"
#include "support/text.hpp"
#include "support/tls_pipe.hpp"

namespace d2m {
namespace {

constexpr std::string_view not_tls =
    "if that port does not use TLS, start the url with mqtt:// or ws://, or give the port that "
    "does";

std::string_view fix_for_certificate(long verdict) {
    switch (verdict) {
        case X509_V_ERR_CERT_HAS_EXPIRED:
        case X509_V_ERR_CERT_NOT_YET_VALID:
            return "check this machine's clock, and the dates of the broker's certificate and of "
                   "those in ca_file";
        case X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT:
            return "ca_file holds an intermediate authority only, so add the root certificate to "
                   "it";
        default:
            return "set ca_file to the root certificate of the authority that signed it, followed "
                   "by any intermediate one that the broker does not send";
    }
}

std::string tls_failure(std::string_view cause, std::string_view fix) {
    return fmt::format("the TLS handshake failed: {}; {}", cause, fix);
}

class TlsLayer final : public Layer {
public:
    TlsLayer(const TlsContext& context, std::string host)
        : host_(std::move(host)),
          has_certificate_(context.has_certificate()),
          tls_(context.handle(), TlsPipe::Side::client) {
        SSL_set_cert_cb(
            tls_.handle(),
            [](SSL* /*tls*/, void* was_asked) {
                *static_cast<bool*>(was_asked) = true;
                return 1;
            },
            &was_asked_for_certificate_);
        // RFC 6066 allows only a name as the server's name.
        ASN1_OCTET_STRING* const address = a2i_IPADDRESS(host_.c_str());
        if (address == nullptr) {
            SSL_ctrl(tls_.handle(), SSL_CTRL_SET_TLSEXT_HOSTNAME, TLSEXT_NAMETYPE_host_name,
                     host_.data());
        }
        ASN1_OCTET_STRING_free(address);
    }

    std::string greeting() override {
        tls_.receive("");
        return tls_.take_output();
    }

    Passed receive(std::string_view bytes) override {
        Passed passed{.up = tls_.receive(bytes)};
        if (tls_.has_opened() && !is_open_ && !is_for_host()) {
            return {.end = tls_failure(
                        fmt::format("hostname mismatch: the broker's certificate is not for {}",
                                    quote(host_)),
                        "in the url, use a name or an address that the certificate lists")};
        }
        is_open_ = tls_.has_opened();
        has_carried_data_ = has_carried_data_ || !passed.up.empty();
        if (tls_.state() == TlsPipe::State::failed) {
            failure_ = explain_error();
        }
        if (tls_.state() > TlsPipe::State::open) {
            passed.end = failure_.value_or("");
        }
        passed.down = tls_.take_output();
        return passed;
    }

    std::string wrap(std::string_view bytes) override {
        if (!tls_.send(bytes) && !failure_) {
            failure_ = "TLS failed: " + take_openssl_reason();
        }
        return tls_.take_output();
    }

    std::string farewell() override {
        if (!failure_) {
            SSL_shutdown(tls_.handle());
        }
        return tls_.take_output();
    }

    [[nodiscard]] std::optional<std::string> failure() const override { return failure_; }

    [[nodiscard]] bool is_open() const override { return is_open_; }

    /// With TLS 1.3 a broker judges our certificate only after our side of the handshake is over.
    [[nodiscard]] std::optional<std::string> explain_stop(std::string_view how) const override {
        const bool lacks_certificate = was_asked_for_certificate_ && !has_certificate_;
        if (is_open_ && (has_carried_data_ || !lacks_certificate)) {
            return std::nullopt;
        }
        return tls_failure(fmt::format("the server {}", how), likely_fix());
    }

private:
    /// Many private certificates have an address as their common name, which counts too.
    [[nodiscard]] bool is_for_host() const {
        X509* const certificate = SSL_get0_peer_certificate(tls_.handle());
        const std::string host = host_.substr(0, host_.find('%'));
        return certificate != nullptr &&
               (X509_check_host(certificate, host.data(), host.size(), 0, nullptr) == 1 ||
                X509_check_ip_asc(certificate, host.c_str(), 0) == 1);
    }

    [[nodiscard]] std::string_view likely_fix() const {
        if (!was_asked_for_certificate_) {
            return not_tls;
        }
        return has_certificate_
                   ? "check that the broker trusts the client certificate in cert_file, and that "
                     "it is in date"
                   : "the broker asks for a client certificate, so set cert_file and key_file";
    }

    [[nodiscard]] std::string explain_error() const {
        const bool is_alert = ERR_GET_REASON(ERR_peek_last_error()) >= SSL_AD_REASON_OFFSET;
        const std::string reason = take_openssl_reason();
        if (const long verdict = SSL_get_verify_result(tls_.handle()); verdict != X509_V_OK) {
            return tls_failure(fmt::format("the broker's certificate is not trusted ({})",
                                           X509_verify_cert_error_string(verdict)),
                               fix_for_certificate(verdict));
        }
        if (has_carried_data_) {
            return "TLS failed: " + reason;
        }
        return tls_failure(reason, is_alert && !was_asked_for_certificate_
                                       ? "check the host name in the url, and that the broker "
                                         "offers TLS 1.2 or later"
                                       : likely_fix());
    }

    std::string host_;
    bool has_certificate_;
    bool was_asked_for_certificate_ = false;
    bool is_open_ = false;
    bool has_carried_data_ = false;
    std::optional<std::string> failure_;
    TlsPipe tls_;
};

}  // namespace

std::unique_ptr<Layer> make_tls_layer(const TlsContext& context, std::string host) {
    return std::make_unique<TlsLayer>(context, std::move(host));
}

}  // namespace d2m
