#pragma once

#include <map>

#include "adapters/templates/slots.hpp"
#include "adapters/templates/templates.hpp"
#include "adapters/text/pattern.hpp"

namespace d2m {

/// A template for a whole line.
struct Form {
    Pattern whole;
    Pattern core;  ///< Without what `Dialect::core_of` takes off.
};

struct RefusalForm {
    Form form;
    Refusal refusal;
};

struct NotificationForm {
    Form form;
    std::optional<std::string> data;  ///< What it means, if the line itself has no data.
};

struct TextCommand;

/// A model file's [text] table: how its lines are framed, and what all its commands have in common.
///
/// Of the slots in templates/slots.hpp, a field without a name has the first, and each named one
/// has its own.
struct Dialect final : Detail {
    static constexpr std::size_t longest_line = 512;

    struct NotificationSource {
        Source line;
        std::optional<std::string> command;
        std::optional<std::string> data;
    };

    std::string ends;                 ///< Each of these characters ends a reply.
    std::string skip;                 ///< These are ignored at the start of a line.
    std::optional<char> request_end;  ///< Some devices' requests have no terminator.
    bool is_case_sensitive = false;
    bool answers_in_upper_case = false;  ///< For the simulator.
    bool may_skip_done = false;
    Templates templates;
    std::map<std::string, Sources> shared_data;  ///< By command.
    std::vector<RefusalSource> refusals;
    std::vector<NotificationSource> notifications;
    std::vector<Form> ignored;
    std::optional<Form> wait;
    std::optional<Pattern> id_suffix;  ///< It starts with {data}, for the rest of the line.
    std::shared_ptr<const TextCommand> selection;
    bool has_addresses = false;

    std::vector<std::string> words;
    std::vector<std::string> slot_names{""};

    /// Whether a character ends the line so far. A letter cannot end an empty one, as LG's replies
    /// may start with the letter that ends them.
    [[nodiscard]] bool ends_line(std::string_view line, char next) const;
    /// A line without its prompt, its terminator, NULs and the space around it.
    [[nodiscard]] std::string core_of(std::string_view line) const;
    /// Whether the core of a line repeats a request, as an echo does.
    [[nodiscard]] bool is_copy_of(const Request& request, std::string_view core) const;
    /// Drops what is not text from the start of a core.
    [[nodiscard]] std::string_view without_noise(std::string_view core) const;
    [[nodiscard]] std::expected<Form, std::string> form_of(std::string_view source,
                                                           std::string_view command) const;
    [[nodiscard]] std::optional<Pattern::Captures> match(const Form& form,
                                                         std::string_view core) const;
    /// Takes a display's ID off the end of a line's core, if the dialect puts one there.
    std::optional<Address> take_id_suffix(std::string& core) const;

    /// Counted from 1, and 0 for a word that no attribute has.
    [[nodiscard]] std::uint32_t code_of(std::string_view word) const;
    [[nodiscard]] std::size_t slot_of(std::string_view name) const;
};

/// All that is needed to make one request and to understand its answers.
struct TextCommand final : Detail {
    const Dialect* dialect = nullptr;
    std::string name;
    bool is_text = false;  ///< Its data is one text, and has no slots.
    Form request;
    std::vector<Form> answers;       ///< Reports for a read, and acknowledgements for a write.
    std::vector<Form> odd_answers;   ///< For a write: the reports of its own command.
    std::vector<Form> look_alikes;   ///< For a read: acknowledgements that could pass for a report.
    std::optional<Form> any_report;  ///< Of any command. It must not pass for a bare one.
    std::vector<Pattern> data;       ///< The first is sent, and the simulator reports in the last.
    std::vector<RefusalForm> refusals;
    std::vector<NotificationForm> notifications;
    std::vector<std::string> steps;  ///< The words for up and down, for a value that is stepped.
    std::size_t reply_class = 1;
    bool is_anonymous = false;  ///< As in `Request`.
    bool is_readable = false;   ///< For a write: a read can confirm it.
    Duration timeout{};

    /// The slots of a line's data. The text itself follows them, for messages.
    [[nodiscard]] std::optional<Bytes> parse_data(std::string_view text, std::size_t size) const;
    [[nodiscard]] std::string spell_data(const Pattern& pattern, ByteView slots) const;
};

const TextCommand& text_command_of(const Location& location);
const Dialect& dialect_of(const Model& model);
std::string fill_form(const Form& form, Address address, std::string_view data);
/// The address that a line names, if it names one.
std::optional<Address> address_in(const Pattern::Captures& captures);

}  // namespace d2m
