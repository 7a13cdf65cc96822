#include "gateway/cli/arguments.hpp"
#include "gateway/service/service.hpp"

namespace d2m {

Exit run(const ConfigOption& config) {
    // They are never destroyed, since a reload may still be reading the file at the end.
    static EventLoop loop;
    static Service service{loop, {config.file, program_version, read_environment()}};
    if (const auto ran = service.run(); !ran) {
        throw UsageError{ran.error()};
    }
    return Exit::done;
}

}  // namespace d2m
