#include "gateway/cli/arguments.hpp"
#include "gateway/service/service.hpp"

namespace d2m {

Exit run(const ConfigOption& config) {
    // It is never destroyed, since a reload may still be reading the file at the end.
    static Service service{config.file, program_version};
    if (const auto ran = service.run(); !ran) {
        throw UsageError{ran.error()};
    }
    return Exit::done;
}

}  // namespace d2m
