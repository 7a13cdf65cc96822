// The work with one display: verify, backup and identify.

#include "gateway/commissioning/backup.hpp"
#include "gateway/setup/reach.hpp"
#include "gateway/setup/reports.hpp"
#include "gateway/setup/work.hpp"
#include "gateway/tasks/identification.hpp"
#include "support/text.hpp"

namespace d2m {
namespace {

template <typename Its>
class DisplayWork : public Work {
public:
    /// The display is null if the task brings its own port.
    using Conclude = std::function<SetupAnswer(const Its&, const Display*)>;

    DisplayWork(Site& site, std::unique_ptr<Its> task, std::optional<DisplayHandle> display,
                const std::string& by, Conclude conclude)
        : site_(&site), task_(std::move(task)) {
        const auto on_done = [this, display, conclude = std::move(conclude)](bool is_complete) {
            answer_ = is_complete
                          ? conclude(*task_, display ? site_->ports().find(*display) : nullptr)
                          : setup_error("the display has been removed or replaced meanwhile");
        };
        site.tasks().start(*task_, display, on_done, by);
    }

    [[nodiscard]] bool is_over() const override { return answer_.has_value(); }
    [[nodiscard]] SetupAnswer answer() override {
        return answer_.value_or(setup_error("it is not over"));
    }
    [[nodiscard]] Json progress(TimePoint now) const override {
        return describe_progress(site_->tasks().progress(*task_, now));
    }
    void cancel() override {
        if constexpr (std::is_same_v<Its, Identification>) {
            task_->end_early();
        } else {
            site_->tasks().cancel(*task_);
        }
    }

private:
    Site* site_;
    std::unique_ptr<Its> task_;
    std::optional<SetupAnswer> answer_;
};

template <typename Its>
std::unique_ptr<Work> start_work(Site& site, std::unique_ptr<Its> task,
                                 std::optional<DisplayHandle> display, const std::string& by,
                                 typename DisplayWork<Its>::Conclude conclude) {
    return std::make_unique<DisplayWork<Its>>(site, std::move(task), display, by,
                                              std::move(conclude));
}

/// For the configured display that the request names, if it answers.
Start with_display(const SetupRequest& request,
                   std::function<std::unique_ptr<Work>(Site&, const RunningDisplay&)> start) {
    return [key = request.text("display"), start = std::move(start)](
               Site& site, TimePoint /*now*/) -> std::expected<std::unique_ptr<Work>, SetupError> {
        const auto running = site.displays().find(key);
        if (running == site.displays().end()) {
            return setup_error(
                fmt::format("there is no display {}; give the key of one as display", quote(key)));
        }
        if (const std::string& reason = running->second.display->offline_reason();
            !reason.empty()) {
            return setup_error(fmt::format("{} is offline. {}", key, reason));
        }
        return start(site, running->second);
    };
}

SetupAnswer conclude_blinking(const Identification& task, const Display* /*display*/) {
    return task.error().empty() ? SetupAnswer{Json::object()} : setup_error(task.error());
}

/// For a display that a scan has found, and that is not in the configuration yet.
Prepared prepare_to_identify_unsaved(const SetupRequest& request, const Config& config) {
    const SetupRequest settings{"identify", serialise(request.body["settings"])};
    if (auto error = settings.check(target_members)) {
        return std::unexpected(std::move(*error));
    }
    TargetOptions target = target_in(settings, config);
    target.address = parse_integer(settings.text("address"), 0, 9999);
    PortConfig port = target_argument(target, model_argument(target.model));
    if (auto objection = objection_to_port(port.address, config.setup)) {
        return std::unexpected(SetupError::of({{"settings.port", std::move(*objection)}}));
    }
    limit_port(port, config.setup);
    return [port, by = request.text("by")](Site& site, TimePoint /*now*/) {
        return start_work(site, std::make_unique<Identification>(port.bus.displays.front(), port),
                          std::nullopt, by, conclude_blinking);
    };
}

}  // namespace

Prepared prepare_verify(const SetupRequest& request, const Config& /*config*/) {
    return with_display(request, [](Site& site, const RunningDisplay& running) {
        const DisplaySettings& settings = running.display->settings();
        return start_work(site, std::make_unique<Verification>(settings.model, settings.address),
                          running.handle, "",
                          [settings, line = running.bus->settings().line](
                              const Verification& task, const Display* /*display*/) {
                              return describe_verification(task, settings, line);
                          });
    });
}

Prepared prepare_backup(const SetupRequest& request, const Config& /*config*/) {
    return with_display(request, [with_position = request.is_set("with_position")](
                                     Site& site, const RunningDisplay& running) {
        return start_work(site,
                          std::make_unique<SingleStep>(
                              reads_of(reads_for_backup(*running.display->settings().model))),
                          running.handle, "",
                          [with_position](const SingleStep& /*task*/, const Display* display) {
                              return describe_backup(*display, with_position);
                          });
    });
}

Prepared prepare_identify(const SetupRequest& request, const Config& config) {
    if (json_member(request.body, "settings").is_object()) {
        return prepare_to_identify_unsaved(request, config);
    }
    return with_display(
        request, [by = request.text("by")](Site& site, const RunningDisplay& running) {
            const DisplaySettings& settings = running.display->settings();
            return start_work(site, std::make_unique<Identification>(settings, std::nullopt),
                              running.handle, by, conclude_blinking);
        });
}

}  // namespace d2m
