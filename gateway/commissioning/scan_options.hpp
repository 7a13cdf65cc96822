#pragma once

#include "gateway/commissioning/options.hpp"
#include "gateway/tasks/scan_plan.hpp"

/// Turns the options of a scan into its plans. A mistake throws a `UsageError`.
namespace d2m {

struct ScanOptions {
    TargetOptions target;
    std::optional<std::string> addresses;
    bool is_quick = false;
    std::optional<std::string> network;
    std::optional<std::string> output;
};

struct NetworkPlan {
    std::vector<std::string> hosts;
    std::vector<int> ports;
    std::vector<ScanPlan> plans;  ///< For each of those.
};

/// The one that is named, or else all.
std::vector<std::shared_ptr<const Model>> models_to_scan(const ScanOptions& options);
ScanPlan plan_port_scan(const ScanOptions& options,
                        std::vector<std::shared_ptr<const Model>> models);
NetworkPlan plan_network_scan(const ScanOptions& options,
                              const std::vector<std::shared_ptr<const Model>>& models);

}  // namespace d2m
