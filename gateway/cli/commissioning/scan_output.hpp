#pragma once

#include "gateway/cli/commands.hpp"
#include "gateway/tasks/search.hpp"

namespace d2m {

/// Stops a scan before it starts, if its `--output` could not take what it finds.
void check_scan_output(const ScanOptions& options);
/// Prints a configuration for the displays.
void print_found(const ScanOptions& options, const std::vector<Sighting>& found);
/// Adds them to `--output`. If that fails, it prints them, so that the scan was not in vain.
Exit save_found(const ScanOptions& options, const std::vector<Sighting>& found);

}  // namespace d2m
