// Checks a model against the frames that its file has copied from a manual.

#include <algorithm>
#include <set>

#include <fmt/core.h>

#include "adapters/binary/binary.hpp"
#include "adapters/binary/misfit.hpp"
#include "adapters/model/input.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

constexpr std::size_t most_examples = 64;

/// One frame of an example, and what is wrong with it if that is known already.
struct Claim {
    Origin origin;
    Bytes frame;
    std::optional<std::string> objection;
};

class ExampleChecker {
public:
    ExampleChecker(TableReader& table, const Model& model)
        : table_(&table), model_(&model), format_(&binary_format_of(model)) {}

    /// A frame by itself need only fit one of the templates.
    void add_frame(const TomlNode& node) {
        const auto frame = load_frame(*table_, node);
        if (!frame) {
            return;
        }
        Specimen specimen{format_->escapes.undo(*frame)};
        for (const FrameForm& form : format_->forms) {
            if (form.layout.checked_bits(0) > 0) {
                specimen.forms.push_back(&form);
            }
        }
        std::set<std::size_t> sizes;
        for (const KnownRequest& known : format_->requests) {
            sizes.insert(known.code.size());
        }
        specimen.command_sizes.assign(sizes.begin(), sizes.end());
        const auto request = parse_binary_request(*format_, *frame);
        const bool fits = is_well_formed(specimen) || (request && request->size == frame->size());
        claims_.push_back({node.origin, *frame});
        if (!fits) {
            claims_.back().objection = "it fits none of the templates; compare them byte by byte";
        }
        specimens_.push_back(std::move(specimen));
    }

    void add_exchange(TableReader example) {
        const auto request = load_request(example);
        const TomlNode* sent = example.node("request");
        const TomlNode* reply = example.node("reply");
        const bool is_refused = example.boolean("refused").value_or(false);
        if (reply == nullptr) {
            example.require("request", R"("8C 00 00 02 01 8F")");
        }
        example.reject_unknown_keys();
        if (!request) {
            return;
        }
        const BinaryCommand& command = binary_command_of(request->location);
        const std::size_t size = command.content_for(0, request->data).command.size();
        if (const auto frame = sent != nullptr ? load_frame(example, *sent) : std::nullopt) {
            claims_.push_back({sent->origin, *frame});
            if (*frame != request->frame) {
                claims_.back().objection = fmt::format(
                    "the model sends {} instead; correct the attribute, or the example's value or "
                    "address",
                    to_hex(request->frame));
            }
            specimens_.push_back({format_->escapes.undo(*frame), {command.request}, {size}});
        }
        if (const auto frame = reply != nullptr ? load_frame(example, *reply) : std::nullopt) {
            claims_.push_back(
                {reply->origin, *frame, object_to_reply(*request, *frame, is_refused)});
            specimens_.push_back({format_->escapes.undo(*frame),
                                  is_refused ? format_->refusal_forms : command.answers,
                                  {size}});
        }
    }

    /// One wrong rule spoils many examples, so the same advice is given only once.
    void report() {
        std::set<std::string> given;
        for (std::size_t index = 0; index < claims_.size(); ++index) {
            const auto& [origin, frame, objection] = claims_[index];
            if (!objection) {
                continue;
            }
            const std::string text =
                explain_misfit(specimens_[index], specimens_).value_or(*objection);
            const std::size_t advice = text.find("would fit");
            if (advice == std::string::npos || given.insert(text.substr(advice)).second) {
                table_->report(TomlNode{.origin = origin},
                               fmt::format("the example {} does not fit: {}", to_hex(frame), text));
            }
        }
    }

private:
    static std::optional<Bytes> load_frame(TableReader& table, const TomlNode& node) {
        const auto frame = parse_fixed_bytes(node.text);
        if (node.type != TomlNode::Type::text || (frame && frame->empty())) {
            table.report(node, R"(an example must be a frame in quotes, such as "70 00 70")");
        } else if (!frame) {
            table.report(node,
                         fmt::format("in the example {}, {}", quote(node.text), frame.error()));
        } else {
            return *frame;
        }
        return std::nullopt;
    }

    /// It also sets `attribute_` and `value_`.
    std::optional<Request> load_request(TableReader& example) {
        const bool is_read = example.has("get");
        const char* const key = is_read ? "get" : "set";
        example.require(key, R"("power")");
        const auto name = example.text(key);
        const auto address = static_cast<Address>(
            example.integer("address", 0, 0xFFFF).value_or(model_->addresses.lowest));
        const TomlNode* given = example.node("value");
        const auto id = name ? model_->find(*name) : std::nullopt;
        attribute_ = id ? &model_->attributes[*id] : nullptr;
        if (attribute_ == nullptr || (is_read ? !attribute_->read : !attribute_->write)) {
            if (name) {
                example.report(key,
                               fmt::format("the model cannot {} {}; name an attribute that it can",
                                           is_read ? "read" : "write", quote(*name)));
            }
            return std::nullopt;
        }
        if (!load_value(example, given, is_read)) {
            return std::nullopt;
        }
        if (is_read) {
            return binary_adapter().read(address, model_->read_of(*id).location);
        }
        const Location& location = model_->write_of(*id).location;
        Bytes slots(location.size);
        if (attribute_->steps) {
            slots = value_ == Value{value_up} ? attribute_->steps->up : attribute_->steps->down;
        } else if (attribute_->partial) {
            example.report(key,
                           "this is written together with others, so give its frame by itself");
            return std::nullopt;
        } else {
            encode(attribute_->write_encoding(), *value_, slots);
        }
        return binary_adapter().write(address, location, slots);
    }

    bool load_value(TableReader& example, const TomlNode* given, bool is_read) {
        value_.reset();
        if (given == nullptr && is_read) {
            return true;
        }
        std::string text = value_press;
        if (given != nullptr) {
            text = given->type == TomlNode::Type::text ? given->text : format_number(given->number);
        }
        std::expected<Value, std::string> value = text;
        if (attribute_->steps && !is_read) {
            value = to_upper(text);
            if (value != Value{value_up} && value != Value{value_down}) {
                value =
                    std::unexpected(R"(this can only be stepped; write value = "UP" or "DOWN")");
            }
        } else if (attribute_->meaning.kind != Kind::text) {
            value = parse_value(*attribute_, text);
        }
        if (!value) {
            example.report("value",
                           given != nullptr ? value.error() : "this needs a value; add it");
            return false;
        }
        value_ = *value;
        return true;
    }

    [[nodiscard]] std::optional<std::string> object_to_reply(const Request& request, ByteView frame,
                                                             bool is_refused) const {
        FrameStream stream;
        stream.feed(frame);
        Strays strays;
        const auto reply = binary_adapter().take_reply(request, stream, strays);
        if (strays.other_sender) {
            return fmt::format("it comes from another display; add address = {}",
                               *strays.other_sender);
        }
        if (!reply || stream.noise_bytes() > 0 || !stream.held().empty()) {
            return fmt::format(
                "it is not this request's {}; compare it with the template byte by byte",
                request.is_read ? "report" : "done");
        }
        if (!*reply && reply->error().kind == Refusal::Kind::unclear) {
            return "its {data} is not what was written; if that is as it should be, use {*} in "
                   "done";
        }
        if (reply->has_value() == is_refused) {
            return is_refused ? "it is not among the refusals; add it to them"
                              : "it is a refusal; if that is meant, add refused = true";
        }
        if (!request.is_read || is_refused) {
            return std::nullopt;
        }
        const auto read = decode(attribute_->encoding, **reply);
        if (read && read == value_.value_or(*read)) {
            return std::nullopt;
        }
        return fmt::format(
            "the model reads {} from the data {}; check byte, data and the codes of {}",
            read ? quote(to_text(*read)) : "no value", describe_data(request.location, **reply),
            attribute_->name());
    }

    TableReader* table_;
    const Model* model_;
    const BinaryFormat* format_;
    const Attribute* attribute_ = nullptr;
    std::optional<Value> value_;
    std::vector<Claim> claims_;
    std::vector<Specimen> specimens_;  ///< One for each of the claims.
};

}  // namespace

void check_examples(TableReader table, const Origin& own_file, const Model& model) {
    const TomlNode* examples = table.node("examples");
    if (examples == nullptr || *examples->origin.source != *own_file.source) {
        return;
    }
    if (examples->type != TomlNode::Type::array || examples->children.size() > most_examples) {
        table.report("examples",
                     fmt::format(R"(examples must be a list of up to {}, such as )"
                                 R"([{{ get = "power", request = "83 00 00 FF FF 81" }}])",
                                 most_examples));
        return;
    }
    ExampleChecker checker{table, model};
    for (const TomlNode& example : examples->children) {
        if (example.type == TomlNode::Type::table) {
            checker.add_exchange(table.table(example));
        } else {
            checker.add_frame(example);
        }
    }
    checker.report();
}

}  // namespace d2m
