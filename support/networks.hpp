#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace d2m {

/// A range of IPv4 or IPv6 addresses.
class Network {
public:
    /// "192.0.2.0/24", or a single address. An IPv4 address in IPv6's form counts as IPv4.
    static std::optional<Network> parse(std::string_view text);

    [[nodiscard]] bool contains(const Network& other) const;
    [[nodiscard]] std::string to_text() const;
    bool operator==(const Network&) const = default;

private:
    [[nodiscard]] Network cut_to(int bits) const;

    std::array<std::uint8_t, 16> bytes_{};
    int bits_ = 0;
    bool is_ipv4_ = false;
};

/// The addresses that may be dialled.
struct NetworkLimit {
    /// The listed ones, or else the private networks that this machine is on at this moment.
    [[nodiscard]] std::vector<Network> networks() const;
    /// For a numeric address, or a range.
    [[nodiscard]] bool allows(std::string_view address) const;
    bool operator==(const NetworkLimit&) const = default;

    std::optional<std::vector<Network>> listed;
};

}  // namespace d2m
