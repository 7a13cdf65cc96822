#include "gateway/cli/arguments.hpp"
#include "gateway/cli/terminal.hpp"
#include "gateway/service/service.hpp"

namespace d2m {

Exit run(const ConfigOption& config) {
    Service service{config.file, program_version};
    if (const auto ran = service.run(); !ran) {
        throw UsageError{ran.error()};
    }
    exit_now(Exit::done);  // A reload may still be reading the file.
}

}  // namespace d2m
