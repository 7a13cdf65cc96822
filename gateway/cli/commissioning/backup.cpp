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
    std::vector<AttributeId> wanted = settings_of(*model);
    wanted.insert(wanted.begin(), model->reads[model->lead_read].attributes.front());
    DirectPort port{target_argument(options.target, model)};
    port.run(reads_of(wanted));
    if (port.was_interrupted() || !port.display().responding()) {
        print_problem(port.explain_silence());
        return Exit::failed;
    }

    const Readings& readings = port.display().readings();
    const Backup made = write_backup(*model, readings, options.preset, options.with_position);
    if (!made.unread.empty()) {
        print_problem("Could not read: " + join(made.unread));
    }
    const bool is_off = model->power && readings.value(*model->power) == Value{value_off};
    if (made.values == 0 || (is_off && !made.unread.empty())) {
        print_problem(is_off ? "The display is in standby, where it hides its settings. Switch it "
                               "on, and try again."
                             : "The display reported no setting; check the model.");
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
