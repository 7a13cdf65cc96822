#include "gateway/tunnel/tls_context.hpp"

#include <algorithm>
#include <vector>

#include <fmt/format.h>
#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/ssl.h>

#include "support/tls_pipe.hpp"

namespace d2m {
namespace {

using Certificate = std::unique_ptr<X509, decltype(&X509_free)>;
using PrivateKey = std::unique_ptr<EVP_PKEY, decltype(&EVP_PKEY_free)>;
using Loaded = std::expected<void, TlsFileProblem>;

auto reader_of(const std::string& content) {
    return std::unique_ptr<BIO, decltype(&BIO_free)>{
        BIO_new_mem_buf(content.data(), static_cast<int>(content.size())), BIO_free};
}

/// Stands in for OpenSSL's prompt, and notes that a passphrase was wanted.
int refuse_passphrase(char* /*buffer*/, int /*size*/, int /*is_writing*/, void* was_asked) {
    *static_cast<bool*>(was_asked) = true;
    return -1;
}

std::expected<std::vector<Certificate>, TlsFileProblem> read_certificates(
    const std::string& content, const char* key) {
    std::vector<Certificate> certificates;
    bool was_asked = false;
    ERR_clear_error();
    const auto reader = reader_of(content);
    while (X509* found =
               PEM_read_bio_X509_AUX(reader.get(), nullptr, refuse_passphrase, &was_asked)) {
        certificates.emplace_back(found, X509_free);
    }
    if (ERR_GET_REASON(ERR_peek_last_error()) != PEM_R_NO_START_LINE) {
        return std::unexpected(
            TlsFileProblem{key, fmt::format("has a damaged certificate ({}); copy the file again",
                                            take_openssl_reason())});
    }
    if (X509* found =
            certificates.empty() ? d2i_X509_bio(reader_of(content).get(), nullptr) : nullptr) {
        certificates.emplace_back(found, X509_free);
    }
    ERR_clear_error();
    if (certificates.empty()) {
        return std::unexpected(TlsFileProblem{
            key, content.contains("PRIVATE KEY-----")
                     ? "holds a private key and no certificate; name the certificate's file"
                     : "holds no certificate in PEM or DER form; name a .crt or .pem file, or "
                       "convert a .p12 or .pfx file with openssl pkcs12 -nodes"});
    }
    return certificates;
}

std::expected<PrivateKey, std::string> read_key(const std::string& content) {
    bool is_encrypted = false;
    PrivateKey key{PEM_read_bio_PrivateKey(reader_of(content).get(), nullptr, refuse_passphrase,
                                           &is_encrypted),
                   EVP_PKEY_free};
    if (!key && !is_encrypted) {
        key.reset(d2i_PrivateKey_bio(reader_of(content).get(), nullptr));
    }
    if (!key && !is_encrypted) {
        key.reset(d2i_PKCS8PrivateKey_bio(reader_of(content).get(), nullptr, refuse_passphrase,
                                          &is_encrypted));
    }
    ERR_clear_error();
    if (key) {
        return key;
    }
    return std::unexpected(
        is_encrypted ? "holds an encrypted key, and a service cannot ask for its passphrase; "
                       "write a copy without one with openssl pkey -in OLD -out NEW"
                     : "holds no usable private key in PEM or DER form; set key_file to the file "
                       "of the certificate's key");
}

bool is_in_date(const Certificate& certificate) {
    return X509_cmp_current_time(X509_get0_notBefore(certificate.get())) < 0 &&
           X509_cmp_current_time(X509_get0_notAfter(certificate.get())) > 0;
}

TlsFileProblem out_of_date(const Certificate& certificate, const char* key) {
    const bool has_expired = X509_cmp_current_time(X509_get0_notAfter(certificate.get())) <= 0;
    return {key,
            fmt::format("holds a certificate that {}; renew it, or correct this machine's clock",
                        has_expired ? "has expired" : "is not valid yet")};
}

Loaded show_certificate(SSL_CTX* context, const std::vector<Certificate>& chain,
                        const TlsFiles& files) {
    const char* const key_name = files.key ? "key_file" : "cert_file";
    const auto key = read_key(files.key.value_or(*files.certificate));
    if (!key) {
        return std::unexpected(TlsFileProblem{key_name, key.error()});
    }
    if (X509_check_private_key(chain.front().get(), key->get()) != 1) {
        ERR_clear_error();
        return std::unexpected(TlsFileProblem{
            key_name,
            "holds a key that does not match the first certificate in cert_file; use the key and "
            "the certificate that were made together"});
    }
    const auto add_issuer = [&](const Certificate& issuer) {
        return SSL_CTX_add1_chain_cert(context, issuer.get()) == 1;
    };
    if (SSL_CTX_use_certificate(context, chain.front().get()) != 1 ||
        SSL_CTX_use_PrivateKey(context, key->get()) != 1 ||
        !std::all_of(chain.begin() + 1, chain.end(), add_issuer)) {
        return std::unexpected(TlsFileProblem{
            "cert_file", fmt::format("is not accepted by OpenSSL ({}); get a new certificate",
                                     take_openssl_reason())});
    }
    return {};
}

}  // namespace

std::expected<TlsContext, TlsFileProblem> TlsContext::load(const TlsFiles& files) {
    TlsContext loaded;
    loaded.handle_.reset(SSL_CTX_new(TLS_client_method()), SSL_CTX_free);
    SSL_CTX* const context = loaded.handle();
    SSL_CTX_set_verify(context, SSL_VERIFY_PEER, nullptr);
    if (files.authorities) {
        const auto authorities = read_certificates(*files.authorities, "ca_file");
        if (!authorities) {
            return std::unexpected(authorities.error());
        }
        for (const Certificate& authority : *authorities) {
            X509_STORE_add_cert(SSL_CTX_get_cert_store(context), authority.get());
        }
        if (std::ranges::none_of(*authorities, is_in_date)) {
            loaded.date_problem_ = out_of_date(authorities->front(), "ca_file");
        }
    } else {
        SSL_CTX_set_default_verify_paths(context);
    }
    if (files.certificate) {
        const auto chain = read_certificates(*files.certificate, "cert_file");
        const Loaded shown =
            chain ? show_certificate(context, *chain, files) : std::unexpected(chain.error());
        if (!shown) {
            return std::unexpected(shown.error());
        }
        if (!is_in_date(chain->front())) {
            loaded.date_problem_ = out_of_date(chain->front(), "cert_file");
        }
    }
    return loaded;
}

bool TlsContext::has_certificate() const {
    return SSL_CTX_get0_certificate(handle()) != nullptr;
}

}  // namespace d2m
