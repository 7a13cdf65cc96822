#pragma once

#include "gateway/commissioning/scan_options.hpp"
#include "gateway/setup/request.hpp"
#include "gateway/site/site.hpp"

namespace d2m {

/// How many a scan of a network has open at a time.
inline constexpr std::size_t connections_for_scan = 128;

/// What a request has the running site do, which takes a while.
class Work {
public:
    Work() = default;
    Work(const Work&) = delete;
    Work& operator=(const Work&) = delete;
    virtual ~Work() = default;

    /// It must not be destroyed before that.
    [[nodiscard]] virtual bool is_over() const = 0;
    [[nodiscard]] virtual SetupAnswer answer() = 0;
    [[nodiscard]] virtual Json progress(TimePoint now) const = 0;
    /// It is over a moment later.
    virtual void cancel() = 0;
};

/// Starts the work on the event loop. The site must outlive it.
using Start = std::function<std::expected<std::unique_ptr<Work>, SetupError>(Site&, TimePoint)>;
using Prepared = std::expected<Start, SetupError>;

/// Each checks a request. They load models and look up names, so they are not for the event loop.
Prepared prepare_scan(const SetupRequest& request, const Config& config);
Prepared prepare_verify(const SetupRequest& request, const Config& config);
Prepared prepare_backup(const SetupRequest& request, const Config& config);
Prepared prepare_identify(const SetupRequest& request, const Config& config);

/// The members that say how to reach a display, as the subcommands' options do.
inline constexpr std::string_view target_members =
    "port model address baud parity stop_bits lan? username password reply_timeout";
/// A mistake throws a `UsageError`.
TargetOptions target_in(const SetupRequest& request, const Config& config);
/// A message of the subcommands, with the request's members in place of their flags.
std::string without_flags(std::string_view message);
Json describe_progress(const Task::Progress& progress);

}  // namespace d2m
