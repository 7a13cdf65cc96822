// A scan of one port or of a network, within the running site.

#include "gateway/setup/reach.hpp"
#include "gateway/setup/reports.hpp"
#include "gateway/setup/work.hpp"
#include "gateway/tasks/network_search.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

constexpr Duration longest_patience = 30s;

/// `locked` are those that have turned down the login.
Json describe_harvest(const ScanOptions& options, const std::vector<Sighting>& found,
                      const std::vector<Sighting>& locked, const Config& config) {
    std::vector<Sighting> all = found;
    all.insert(all.end(), locked.begin(), locked.end());
    Json displays = describe_found(new_displays(options, all), config);
    for (std::size_t index = 0; index < all.size(); ++index) {
        displays[index]["needs_password"] =
            index >= found.size() ||
            (options.target.access.password && all[index].has_used_password);
    }
    return {{"displays", std::move(displays)}};
}

class PortScan final : public Work {
public:
    PortScan(Site& site, ScanOptions options, ScanPlan plan)
        : site_(&site), options_(std::move(options)), search_(std::move(plan)) {
        site.tasks().start(search_, std::nullopt,
                           [this](bool /*is_complete*/) { is_over_ = true; });
    }

    [[nodiscard]] bool is_over() const override { return is_over_; }
    void cancel() override { site_->tasks().cancel(search_); }

    [[nodiscard]] Json progress(TimePoint now) const override {
        Json data = describe_progress(site_->tasks().progress(search_, now));
        data["found"] = search_.found().size();
        return data;
    }

    [[nodiscard]] SetupAnswer answer() override {
        if (!search_.has_reached_port()) {
            return setup_error(without_flags(search_.explain_nothing()));
        }
        std::vector<Sighting> locked;
        if (const auto& one = search_.locked()) {
            locked.push_back(*one);
        }
        Json data = describe_harvest(options_, search_.found(), locked, *site_->config());
        data["note"] =
            search_.found().empty() ? Json(without_flags(search_.explain_nothing())) : Json();
        return data;
    }

private:
    Site* site_;
    ScanOptions options_;
    Search search_;
    bool is_over_ = false;
};

class NetworkScan final : public Work {
public:
    NetworkScan(Site& site, ScanOptions options, NetworkPlan plan)
        : site_(&site),
          options_(std::move(options)),
          search_(site.tasks(), std::move(plan.hosts), std::move(plan.plans), connections_for_scan,
                  [this](const std::string& /*port*/, const Search& ended) {
                      if (const auto& one = ended.locked()) {
                          locked_.push_back(*one);
                      }
                  }) {}

    [[nodiscard]] bool is_over() const override { return search_.is_over(); }
    void cancel() override { search_.cancel(); }

    [[nodiscard]] Json progress(TimePoint /*now*/) const override {
        Json data = describe_progress(search_.progress());
        data["found"] = search_.found().size() + locked_.size();
        return data;
    }

    [[nodiscard]] SetupAnswer answer() override {
        Json data = describe_harvest(options_, search_.found(), locked_, *site_->config());
        data["note"] = data["displays"].empty()
                           ? Json(
                                 "No display was found. Check that the displays are on, and have "
                                 "LAN control switched on.")
                           : Json();
        return data;
    }

private:
    Site* site_;
    ScanOptions options_;
    std::vector<Sighting> locked_;
    NetworkSearch search_;
};

ScanOptions scan_options_in(const SetupRequest& request, const Config& config) {
    ScanOptions options{.target = target_in(request, config), .is_quick = request.is_set("quick")};
    for (const char* member : {"address", "addresses"}) {
        if (!request.text(member).empty()) {
            options.addresses = request.text(member);
        }
    }
    if (!request.text("network").empty()) {
        options.network = request.text("network");
    }
    if (options.target.port.empty() == !options.network) {
        throw UsageError{
            R"(a scan needs either a port or a network, as in {"network":"192.0.2.0/24"})"};
    }
    if (parse_duration(options.target.reply_timeout.value_or("")) > longest_patience) {
        throw UsageError{"reply_timeout can be at most 30s"};
    }
    return options;
}

}  // namespace

Prepared prepare_scan(const SetupRequest& request, const Config& config) {
    const ScanOptions options = scan_options_in(request, config);
    if (options.network) {
        if (auto objection = Network::parse(*options.network)
                                 ? objection_to_range(*options.network, config.setup)
                                 : std::nullopt) {
            return std::unexpected(SetupError::of({{"network", std::move(*objection)}}));
        }
        return [options, plan = plan_network_scan(options, models_to_scan(options))](
                   Site& site, TimePoint /*now*/) {
            return std::unique_ptr<Work>{std::make_unique<NetworkScan>(site, options, plan)};
        };
    }
    ScanPlan plan = plan_port_scan(options, models_to_scan(options));
    if (plan.passes.empty()) {
        return setup_error("no model has any of these monitor IDs; try others");
    }
    if (auto objection = objection_to_port(plan.passes.front().port.address, config.setup)) {
        return std::unexpected(SetupError::of({{"port", std::move(*objection)}}));
    }
    for (Pass& pass : plan.passes) {
        limit_port(pass.port, config.setup);
    }
    return [options, plan](Site& site, TimePoint /*now*/) {
        return std::unique_ptr<Work>{std::make_unique<PortScan>(site, options, plan)};
    };
}

}  // namespace d2m
