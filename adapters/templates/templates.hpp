#pragma once

#include "adapters/adapter.hpp"
#include "adapters/loading/location_loader.hpp"
#include "adapters/simulation/simulated_display.hpp"

// What the text and the binary format of model files have in common.

namespace d2m {

/// A template as the file has it.
struct Source {
    std::string text;
    Origin origin;
};
using Sources = std::vector<Source>;

/// The keys that [text] or [binary] has for all attributes, and that each may have for itself.
struct Templates {
    Sources read;
    Sources write;
    Sources report;
    Sources done;
    Sources data;
};

struct RefusalSource {
    Source reply;
    Refusal refusal;
};

/// The cause and the fix, if a template is not well formed.
using TemplateCheck = std::optional<std::string> (*)(std::string_view text);

/// One template, or a list of them. Those with a mistake are reported and left out.
Sources load_template_list(TableReader& table, std::string_view key, TemplateCheck check);
/// Takes from a table the keys that it has.
Templates load_templates(TableReader& table, Templates templates, TemplateCheck check,
                         TemplateCheck check_data);
/// `example` is a reply, as TOML.
std::vector<RefusalSource> load_refusals(TableReader& table, std::string_view example,
                                         TemplateCheck check);
std::vector<TableReader> load_list_of_tables(TableReader& table, std::string_view key,
                                             std::string_view example);
void report_in_template(TableReader& table, const Source& source, std::string_view cause_and_fix);

/// An attribute's commands, as far as its kind and its `access` leave it any.
struct CommandNames {
    std::optional<std::string> get;
    std::optional<std::string> set;
};
/// `names` has the defaults.
CommandNames load_command_names(TableReader& entry, Kind kind, CommandNames names = {});
/// The data of the two writes of a value that is stepped.
Steps step_slots();

/// What a write is due. `is_readable` if a read can confirm it.
Answer answer_to_write(bool has_done, bool is_readable, bool may_skip_done);
/// For the simulator: which of the refusals fits best, if there are any.
std::optional<std::size_t> refusal_for(std::span<const RefusalSource> refusals, Denial denial);

}  // namespace d2m
