#pragma once

#include <functional>

#include "adapters/family.hpp"
#include "gateway/settings/port_address.hpp"

namespace d2m {

/// One family's turn on a port.
struct Pass {
    Family family;
    PortConfig port;
    std::vector<Address> addresses;

    [[nodiscard]] const Model& model() const { return *family.plainest(); }
    /// What an ID costs at which nothing answers.
    [[nodiscard]] Duration time_per_address() const;
    /// "samsung_mdc at 9600 baud"
    [[nodiscard]] std::string describe() const;
};

/// How thorough a scan is.
struct ScanStyle {
    /// It tries only the usual IDs, waits less, and stops at the first display.
    bool is_quick = false;
    bool is_named = false;  ///< The user has named the one model to try.
    std::optional<std::vector<Address>> addresses;
    std::optional<Duration> reply_timeout;
};

struct ScanPlan {
    ScanStyle style;
    std::vector<Pass> passes;
};

/// The port with one display of this model on it.
using PortFor = std::function<PortConfig(const std::shared_ptr<const Model>&)>;

/// Whether a scan of this port should look for the model without being told to.
bool fits_port(const Model& model, std::string_view port);

/// Puts the models' families in the order in which to try them.
ScanPlan plan_scan(std::vector<std::shared_ptr<const Model>> models, const PortFor& port_for,
                   ScanStyle style);

/// The TCP ports that the models use. Those with the most families to try come first.
std::vector<int> lan_ports_of(const std::vector<std::shared_ptr<const Model>>& models);

}  // namespace d2m
