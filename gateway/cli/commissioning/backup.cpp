#include "gateway/commissioning/backup.hpp"

#include "gateway/cli/arguments.hpp"
#include "gateway/cli/commissioning/direct_port.hpp"
#include "gateway/cli/terminal.hpp"
#include "support/replace_file.hpp"
#include "support/text.hpp"

namespace d2m {

Exit backup(const BackupOptions& options) {
    const auto model = model_argument(options.target.model);
    if (!is_topic_name(options.preset)) {
        throw UsageError{
            fmt::format("--preset: {} cannot name a preset; use 1 to 64 of A-Z, a-z, 0-9, _ and -",
                        quote(options.preset))};
    }
    check_output_argument("--output", options.output);
    DirectPort port{target_argument(options.target, model)};
    port.run(reads_of(reads_for_backup(*model)));
    if (port.was_interrupted() || !port.display().responding()) {
        print_problem(port.explain_silence());
        return Exit::failed;
    }

    const Readings& readings = port.display().readings();
    const Backup made = write_backup(*model, readings, options.preset, options.with_position);
    if (!made.unread.empty()) {
        print_problem("Could not read: " + join(made.unread));
    }
    if (!made.error.empty()) {
        print_problem(made.error);
        return Exit::failed;
    }
    if (!options.output) {
        print_line(made.text);
        return Exit::done;
    }
    const auto saved = replace_file(*options.output, made.text);
    print_problem(
        saved ? fmt::format("Saved {} value(s) as {}", made.values, printable(*options.output))
              : saved.error());
    return saved ? Exit::done : Exit::failed;
}

}  // namespace d2m
