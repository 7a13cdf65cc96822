#pragma once

#include <memory>
#include <string>
#include <string_view>

struct ssl_ctx_st;
struct ssl_st;

namespace d2m {

/// One end of a TLS connection. OpenSSL reads from and writes to memory here, instead of a socket.
class TlsPipe {
public:
    enum class Side : std::uint8_t { client, server };
    enum class State : std::uint8_t { handshake, open, closed, failed };

    TlsPipe(ssl_ctx_st* context, Side side);

    /// Returns the data in these bytes. A client starts its handshake when it is given none.
    std::string receive(std::string_view bytes);
    /// False if it has failed.
    bool send(std::string_view data);
    /// What is to be written to the connection. There may be some after any other call.
    std::string take_output();

    /// After a failure, `take_openssl_reason` has the cause.
    [[nodiscard]] State state() const { return state_; }
    /// Whether the handshake was completed, even if the connection has ended since.
    [[nodiscard]] bool has_opened() const { return has_opened_; }
    [[nodiscard]] ssl_st* handle() const { return tls_.get(); }

private:
    std::unique_ptr<ssl_st, void (*)(ssl_st*)> tls_;
    State state_ = State::handshake;
    bool has_opened_ = false;
};

/// For a device that signs its own certificate, and may know only old versions and ciphers.
std::shared_ptr<ssl_ctx_st> make_unchecked_tls_client();
/// For the simulator: a server with a new certificate that it has signed itself.
std::shared_ptr<ssl_ctx_st> make_self_signed_tls_server();

/// The reason for OpenSSL's last error, which is then forgotten.
std::string take_openssl_reason();

}  // namespace d2m
