#include "support/tls_pipe.hpp"

#include <algorithm>
#include <array>

#include <openssl/err.h>
#include <openssl/ssl.h>

namespace d2m {

TlsPipe::TlsPipe(SSL_CTX* context, Side side) : tls_(SSL_new(context), SSL_free) {
    SSL_set_bio(handle(), BIO_new(BIO_s_mem()), BIO_new(BIO_s_mem()));
    if (side == Side::client) {
        SSL_set_connect_state(handle());
    } else {
        SSL_set_accept_state(handle());
    }
    // With it, a write could have to wait for the other end.
    SSL_set_options(handle(), SSL_OP_NO_RENEGOTIATION);
}

std::string TlsPipe::receive(std::string_view bytes) {
    ERR_clear_error();
    if (!bytes.empty()) {
        BIO_write(SSL_get_rbio(handle()), bytes.data(), static_cast<int>(bytes.size()));
    }
    int result = has_opened_ ? 1 : SSL_do_handshake(handle());
    if (result == 1 && !has_opened_) {
        has_opened_ = true;
        state_ = State::open;
    }
    std::string data;
    for (std::array<char, 4096> buffer{}; result > 0;) {
        result = SSL_read(handle(), buffer.data(), buffer.size());
        data.append(buffer.data(), static_cast<std::size_t>(std::max(result, 0)));
    }
    if (const int error = SSL_get_error(handle(), result); error != SSL_ERROR_WANT_READ) {
        state_ = error == SSL_ERROR_ZERO_RETURN ? State::closed : State::failed;
    }
    return data;
}

bool TlsPipe::send(std::string_view data) {
    ERR_clear_error();
    return SSL_write(tls_.get(), data.data(), static_cast<int>(data.size())) > 0;
}

std::string TlsPipe::take_output() {
    BIO* const output = SSL_get_wbio(tls_.get());
    std::string bytes(BIO_ctrl_pending(output), '\0');
    BIO_read(output, bytes.data(), static_cast<int>(bytes.size()));
    return bytes;
}

std::shared_ptr<SSL_CTX> make_unchecked_tls_client() {
    std::shared_ptr<SSL_CTX> context{SSL_CTX_new(TLS_client_method()), SSL_CTX_free};
    SSL_CTX_set_security_level(context.get(), 0);
    SSL_CTX_set_min_proto_version(context.get(), TLS1_VERSION);
    SSL_CTX_set_cipher_list(context.get(), "DEFAULT:@SECLEVEL=0");
    SSL_CTX_set_options(context.get(), SSL_OP_LEGACY_SERVER_CONNECT);
    // A site may have hundreds of such connections, which are idle most of the time.
    SSL_CTX_set_mode(context.get(), SSL_MODE_RELEASE_BUFFERS);
    return context;
}

std::shared_ptr<SSL_CTX> make_self_signed_tls_server() {
    constexpr long ten_years = 10L * 365 * 24 * 60 * 60;
    const std::unique_ptr<EVP_PKEY, decltype(&EVP_PKEY_free)> key{
        EVP_PKEY_Q_keygen(nullptr, nullptr, "EC", "P-256"), EVP_PKEY_free};
    const std::unique_ptr<X509, decltype(&X509_free)> certificate{X509_new(), X509_free};
    const std::array<unsigned char, 9> name{'s', 'i', 'm', 'u', 'l', 'a', 't', 'o', 'r'};
    X509_NAME* const subject = X509_get_subject_name(certificate.get());
    X509_NAME_add_entry_by_txt(subject, "CN", MBSTRING_ASC, name.data(), name.size(), -1, 0);
    X509_set_issuer_name(certificate.get(), subject);
    X509_gmtime_adj(X509_getm_notBefore(certificate.get()), 0);
    X509_gmtime_adj(X509_getm_notAfter(certificate.get()), ten_years);
    X509_set_pubkey(certificate.get(), key.get());
    X509_sign(certificate.get(), key.get(), EVP_sha256());
    std::shared_ptr<SSL_CTX> context{SSL_CTX_new(TLS_server_method()), SSL_CTX_free};
    SSL_CTX_use_certificate(context.get(), certificate.get());
    SSL_CTX_use_PrivateKey(context.get(), key.get());
    return context;
}

std::string take_openssl_reason() {
    const char* const reason = ERR_reason_error_string(ERR_peek_last_error());
    ERR_clear_error();
    return reason != nullptr ? reason : "no reason given";
}

}  // namespace d2m
