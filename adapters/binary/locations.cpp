#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#include <fmt/core.h>

#include "adapters/binary/binary.hpp"
#include "adapters/templates/slots.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

std::string describe_binary_location(const Location& location) {
    const BinaryCommand& command = binary_command_of(location);
    return command.code.empty() ? "no command" : to_hex(command.code);
}

ByteView data_behind_slots(const Location& location, ByteView data) {
    return data.subspan(std::min(location.size, data.size()));
}

std::string describe_binary_data(const Location& location, ByteView data) {
    return "[" + to_hex(data_behind_slots(location, data)) + "]";
}

Bytes bytes_of_binary_code(const Location& location, std::size_t first_byte, ByteView data) {
    const BinaryCommand& command = binary_command_of(location);
    return std::ranges::find(command.fields, first_byte, &DataField::slot)
        ->bytes_in(data_behind_slots(location, data), command.format->words);
}

constexpr Space addressed_binary{.describe = describe_binary_location,
                                 .describe_data = describe_binary_data,
                                 .bytes_of_code = bytes_of_binary_code,
                                 .is_command = true};
constexpr Space unaddressed_binary{.describe = describe_binary_location,
                                   .describe_data = describe_binary_data,
                                   .bytes_of_code = bytes_of_binary_code,
                                   .is_command = true,
                                   .is_addressed = false};

/// Whether any of its codes is `{ get = ..., set = ... }`.
bool has_written_codes(const TomlNode& entry) {
    return std::ranges::any_of(entry.children, [](const TomlNode& child) {
        return child.find("set") != nullptr || has_written_codes(child);
    });
}

/// A number is written in the field's form, and bytes stand as they are.
std::expected<std::uint32_t, std::string> add_code(const TomlNode& code, DataField& field,
                                                   Words& words) {
    auto word = parse_fixed_bytes(code.text);
    if (code.type != TomlNode::Type::text) {
        const double highest =
            std::min<double>(static_cast<double>(field.form.capacity() - 1),
                             field.mask >> static_cast<unsigned>(std::countr_zero(field.mask)));
        if (code.type != TomlNode::Type::integer || code.number < 0 || code.number > highest) {
            return std::unexpected(fmt::format(
                R"(it must be a whole number from 0 to {}, or bytes in quotes, such as "01 A1")",
                highest));
        }
        word = field.form.spell(std::llround(code.number));
    }
    if (!word) {
        return std::unexpected(word.error());
    }
    const bool needs_size = field.has_size || field.mask != ~0U;
    if (word->empty() || (needs_size && word->size() != field.form.size)) {
        return std::unexpected(
            fmt::format("it must have {} byte(s), as the field in data has", field.form.size));
    }
    const auto number = words.add(*word);
    if (!number) {
        return std::unexpected("the model has too many codes; remove some");
    }
    if (std::ranges::count(field.codes, *number) == 0) {
        field.codes.push_back(*number);
    }
    return *number;
}

/// Makes the commands of one attribute.
class BinaryCommandMaker {
public:
    BinaryCommandMaker(TableReader& entry, const Meaning& meaning, BinaryFormat& format)
        : entry_(&entry),
          meaning_(&meaning),
          format_(&format),
          templates_(
              load_templates(entry, format.templates, check_frame_template, check_data_template)) {}

    Locations make() {
        const CommandNames names = load_names();
        load_value_keys();
        Locations locations{.most_bytes = longest_data};
        if (names.get && !templates_.read.empty()) {
            locations.read = make_read(*names.get);
        }
        if (names.set && !templates_.write.empty()) {
            locations.write = make_write(*names.set, locations.read.has_value());
        }
        if (locations.write && !binary_command_of(*locations.write).steps.empty()) {
            locations.steps = step_slots();
        }
        locations.field = describe_field();
        return locations;
    }

private:
    /// Fixed frames need no command, since they are all data.
    CommandNames load_names() {
        const bool is_written = !entry_->has("get") || has_written_codes(as_node());
        if (meaning_->kind != Kind::option && !entry_->has("on") && !entry_->has("press") &&
            !entry_->has("options") && !entry_->has("write") && !entry_->has("get") &&
            !entry_->has("set")) {
            entry_->require("command", R"("05")");
        }
        CommandNames names =
            load_command_names(*entry_, meaning_->kind,
                               {.set = is_written ? std::optional{std::string{}} : std::nullopt});
        if (templates_.report.empty() && !entry_->has("get") && names.set) {
            names.get.reset();
        }
        return names;
    }

    [[nodiscard]] TomlNode as_node() const {
        return {.children = {entry_->entries().begin(), entry_->entries().end()}};
    }

    void load_value_keys() {
        const Kind kind = meaning_->kind;
        is_bare_ = kind == Kind::action && !entry_->has("options") && !entry_->has("range") &&
                   !entry_->has("press");
        if (kind == Kind::text) {
            type_ = DataField::Type::text;
        } else if (kind == Kind::number ||
                   (kind == Kind::action && entry_->has("range") && !entry_->has("options"))) {
            type_ = DataField::Type::number;
            const std::vector<std::string> encodings{"unsigned", "signed"};
            is_signed_ = entry_->choice("encoding", encodings) == 1;
        }
        for (const char* key : {"absent", "report_mask"}) {
            if (type_ == DataField::Type::word && entry_->has(key)) {
                entry_->report(key,
                               fmt::format("{} has no use here; list the codes, or use mask", key));
            }
        }
        width_ = entry_->integer("width", 1, type_ == DataField::Type::text ? 64 : 4);
    }

    DataField field_from(const Sources& sources) {
        DataField field =
            sources.empty() ? DataField{} : DataField::parse(sources.front().text).value();
        field.type = type_;
        field.is_signed = is_signed_;
        if (width_) {
            field.form.size = static_cast<std::size_t>(*width_);
            field.has_size = true;
        }
        if (field.form.size > 4 && field.form.style == NumberForm::Style::high_first &&
            type_ != DataField::Type::text) {
            entry_->report("", fmt::format("in {}, a value can have 1 to 4 bytes; use fewer",
                                           quote(sources.front().text)));
            field.form.size = 4;
        }
        return field;
    }

    DataField reported_field() {
        Sources sources = load_template_list(*entry_, "report_data", check_data_template);
        const auto byte = entry_->integer("byte", 0, int{longest_data} - 1);
        const bool is_own = !sources.empty();
        if (!is_own) {
            const bool is_any_text = type_ == DataField::Type::text && !entry_->has("data");
            sources = is_any_text ? Sources{{"{}"}} : templates_.data;
        }
        DataField field = field_from(sources);
        if (byte) {
            if (!is_own) {
                field.before.clear();
                field.after.clear();
            }
            field.before.insert(field.before.begin(), static_cast<std::size_t>(*byte), {});
        }
        if (const auto mask = type_ != DataField::Type::text
                                  ? entry_->integer("mask", 1, std::numeric_limits<int>::max())
                                  : std::nullopt) {
            field.mask = static_cast<std::uint32_t>(*mask);
        }
        field.may_have_more = byte || field.has_size || field.mask != ~0U;
        return field;
    }

    BinaryCommand make_command(const std::string& name, bool is_read) {
        BinaryCommand command{};
        command.format = format_;
        command.is_read = is_read;
        command.request = format_->form_of((is_read ? templates_.read : templates_.write).front());
        check_request_template(*entry_, *command.request);
        command.answers = format_->forms_of(is_read ? templates_.report : templates_.done);
        std::string mistake;
        if (!is_read && name.contains('{') && type_ == DataField::Type::word && !is_bare_) {
            mistake = check_data_template(name).value_or("");
            command.value_in_code =
                mistake.empty() ? field_from({{name}}) : DataField{.type = type_};
        } else if (const auto code = parse_fixed_bytes(name); !code) {
            mistake = code.error();
        } else if (code->size() > longest_command) {
            mistake = fmt::format("there are more than {} bytes; remove some", longest_command);
        } else {
            command.code = *code;
        }
        if (!mistake.empty()) {
            entry_->report("", fmt::format("in the command {}, {}", quote(name), mistake));
        }
        return command;
    }

    /// What tells a request from others, whatever its data.
    static Bytes identity_of(const BinaryCommand& command) {
        return concatenate(command.request->layout.render({.command = command.code}), command.code);
    }

    void check_reports(const BinaryCommand& command, const DataField& field) {
        if (command.answers.empty() && !entry_->has("report")) {
            entry_->report("", fmt::format(R"({} can be read, so [binary] needs report, such as )"
                                           R"(report = "1D {{data:2}}")",
                                           meaning_->name));
        }
        for (const FrameForm* form : command.answers) {
            if (form->layout.find(FramePiece::Type::data) == nullptr) {
                report_in_template(*entry_, form->source, "the value has no place; add {data}");
            } else if (field.type == DataField::Type::text && !field.has_size &&
                       !form->layout.shows_data_size()) {
                entry_->report("", fmt::format("nothing shows where {} ends; give it a width",
                                               meaning_->name));
            }
        }
    }

    /// Attributes with the same request share a read. Those with the same place share a slot too.
    Location make_read(const std::string& name) {
        BinaryCommand made = make_command(name, true);
        DataField field = reported_field();
        check_reports(made, field);
        if (made.request->layout.render({.command = made.code}).empty()) {
            entry_->report("", fmt::format("there is nothing to send to read {}; give it get",
                                           meaning_->name));
        }
        const Bytes identity = identity_of(made);
        read_ = format_->reads.try_emplace(identity, std::make_shared<BinaryCommand>(made))
                    .first->second;
        std::vector<DataField>& fields = read_->fields;
        const auto like = std::ranges::find_if(
            fields, [&](const DataField& other) { return other.is_like(field); });
        reported_ = static_cast<std::size_t>(like - fields.begin());
        if (like == fields.end()) {
            field.slot = read_->slots_size();
            fields.push_back(field);
        }
        for (DataField& each : fields) {
            each.may_have_more = each.may_have_more || field.may_have_more || fields.size() > 1;
        }
        return binary_location_of(identity, read_);
    }

    void load_steps(BinaryCommand& command) {
        for (const std::string& step : entry_->texts("steps")) {
            command.steps.push_back(parse_fixed_bytes(step).value_or(Bytes{}));
        }
        if (entry_->has("steps") &&
            (command.steps.size() != 2 || std::ranges::any_of(command.steps, &Bytes::empty))) {
            entry_->report("steps",
                           R"(steps must be the data for up and down, such as ["04", "05"])");
            command.steps.clear();
        }
    }

    /// Attributes share a write if their data leaves room for each other.
    Location make_write(const std::string& name, bool is_readable) {
        BinaryCommand made = make_command(name, false);
        made.is_readable = is_readable;
        made.timeout = entry_->duration("write_timeout", 10ms, 5min).value_or(0s);
        load_steps(made);
        const bool has_data = !is_bare_ && !made.value_in_code;
        DataField field = field_from(templates_.data);
        is_shared_ = has_data && field.has_gaps();
        if (has_data && made.request->layout.find(FramePiece::Type::data) == nullptr) {
            report_in_template(*entry_, made.request->source, "the value has no place; add {data}");
        }
        if (is_shared_ &&
            (!is_readable || !entry_->has("default") || has_written_codes(as_node()))) {
            entry_->report("data",
                           "a value that is written together with others needs a get, a "
                           "default, and the same codes for get and set; if it is only "
                           "reported among others, use byte in place of ??");
        }
        const Bytes identity =
            concatenate(identity_of(made), bytes_of(is_shared_ ? "" : meaning_->name));
        write_ = format_->writes.try_emplace(identity, std::make_shared<BinaryCommand>(made))
                     .first->second;
        if (has_data) {
            field.slot = is_shared_ && read_ ? read_->fields[reported_].slot : 0;
            field.may_have_more = is_shared_;
            write_->fields.push_back(std::move(field));
        }
        return binary_location_of(identity, write_);
    }

    /// The pointers are good until the next attribute is loaded.
    [[nodiscard]] Locations::Field describe_field() const {
        DataField* reported = read_ ? &read_->fields[reported_] : nullptr;
        DataField* written = nullptr;
        if (write_ && write_->value_in_code) {
            written = &*write_->value_in_code;
        } else if (write_ && !write_->fields.empty()) {
            written = &write_->fields.back();
        }
        Locations::Field field{
            .first_byte = reported != nullptr ? reported->slot : 0,
            .width = slot_size,
            .unreadable = unreadable_code,
            .is_shared = is_shared_,
            .format = is_signed_ ? Format::signed_integer : Format::unsigned_integer};
        if (type_ == DataField::Type::text) {
            field.format = Format::text;
            field.width = DataField::text_size;
        } else if (type_ == DataField::Type::word && (reported != nullptr || written != nullptr)) {
            field.takes_numbers = true;
            field.code_of = [reported, written, words = &format_->words](const TomlNode& code,
                                                                         bool is_written) {
                const bool is_for_write = written != nullptr && (is_written || reported == nullptr);
                return add_code(code, is_for_write ? *written : *reported, *words);
            };
        } else if (written != nullptr && write_->steps.empty()) {
            const auto codes = static_cast<double>(written->form.capacity());
            field.largest_code =
                (is_signed_ ? codes / 2 : codes) - 1 - static_cast<double>(written->form.offset);
        }
        return field;
    }

    TableReader* entry_;
    const Meaning* meaning_;
    BinaryFormat* format_;
    Templates templates_;
    DataField::Type type_ = DataField::Type::word;
    bool is_bare_ = false;  ///< An action that needs no value.
    bool is_signed_ = false;
    bool is_shared_ = false;
    std::optional<int> width_;
    std::shared_ptr<BinaryCommand> read_;
    std::shared_ptr<BinaryCommand> write_;
    std::size_t reported_ = 0;  ///< Among the read's fields.
};

}  // namespace

Location binary_location_of(Bytes identity, std::shared_ptr<const BinaryCommand> command) {
    const FrameForm* request =
        command->request != nullptr ? command->request : command->format->write;
    const bool is_addressed = request->layout.find(FramePiece::Type::address) != nullptr;
    return {.space = is_addressed ? &addressed_binary : &unaddressed_binary,
            .code = std::move(identity),
            .detail = std::move(command)};
}

Locations load_binary_locations(TableReader& entry, const Meaning& meaning, const Model& model) {
    return BinaryCommandMaker{entry, meaning, dynamic_cast<BinaryFormat&>(*model.detail)}.make();
}

}  // namespace d2m
