// HTTP's CONNECT method, from RFC 9110, section 9.3.6. After a 2xx answer, bytes pass unchanged.

#include <utility>

#include <fmt/format.h>

#include "gateway/tunnel/http.hpp"
#include "gateway/tunnel/layers.hpp"
#include "support/crypto.hpp"

namespace d2m {
namespace {

class ProxyLayer final : public Layer {
public:
    ProxyLayer(Url proxy, std::string target)
        : proxy_(std::move(proxy)), target_(std::move(target)) {}

    std::string greeting() override {
        std::string request = fmt::format("CONNECT {0} HTTP/1.1\r\nHost: {0}\r\n", target_);
        if (proxy_.username) {
            request +=
                fmt::format("Proxy-Authorization: Basic {}\r\n",
                            to_base64(*proxy_.username + ":" + proxy_.password.value_or("")));
        }
        return request + "\r\n";
    }

    Passed receive(std::string_view bytes) override {
        if (is_open_) {
            return {.up = std::string{bytes}};
        }
        input_ += bytes;
        const auto head = take_http_head(input_);
        if (!head) {
            return {.end = fmt::format("the proxy failed: {}; check its address", head.error())};
        }
        if (!*head) {
            return {};
        }
        if ((*head)->status / 100 != 2) {
            return {.end = fmt::format("the proxy refused with {}; {}", (*head)->describe(),
                                       (*head)->status == 407
                                           ? "check the user name and password in the proxy's URL"
                                           : "check that it allows CONNECT to " + target_)};
        }
        is_open_ = true;
        return {.up = std::exchange(input_, {})};
    }

    std::string wrap(std::string_view bytes) override { return std::string{bytes}; }

    [[nodiscard]] bool is_open() const override { return is_open_; }

    [[nodiscard]] std::optional<std::string> explain_stop(std::string_view how) const override {
        if (is_open_) {
            return std::nullopt;
        }
        return fmt::format("the proxy {}; check that it is an HTTP proxy and can reach {}", how,
                           target_);
    }

private:
    Url proxy_;
    std::string target_;
    std::string input_;
    bool is_open_ = false;
};

}  // namespace

std::unique_ptr<Layer> make_proxy_layer(const Url& proxy, std::string_view host, int port) {
    return std::make_unique<ProxyLayer>(proxy, host_and_port(host, port));
}

}  // namespace d2m
