#include "gateway/dashboard/alerts/alerter.hpp"

#include "gateway/dashboard/alerts/formats.hpp"
#include "support/log.hpp"

namespace d2m::dashboard {
namespace {

constexpr Duration between_turns = 250ms;
constexpr Duration time_to_finish = 3s;

/// Logs the first failure of a series, and the success that ends it.
std::optional<Outcome> take_logged(Courier& courier, const std::string& subject, WallTime now) {
    const std::string before = text_in(courier.last, "error");
    auto outcome = courier.take_outcome(now);
    if (outcome && outcome->error.empty() && !before.empty()) {
        log::info("{} is delivered again", subject);
    } else if (outcome && outcome->error != before) {
        log::warning("{} cannot be delivered, and is tried again: {}", subject, outcome->error);
    }
    return outcome;
}

}  // namespace

Alerter::Alerter(const std::filesystem::path& folder, Sources sources)
    : sources_(std::move(sources)),
      file_(folder),
      stored_(file_.load()),
      lookout_(sources_.hot_celsius) {
    lookout_.expect_gateways(texts_of(member_of(stored_, "gateways")));
    follow_settings(read_wall_clock());
    stored_ = {};
    share_status(read_wall_clock());
    worker_ = std::jthread{[this](const std::stop_token& stop) { work(stop); }};
}

std::shared_ptr<const Document> Alerter::status() {
    return status_.with([](const auto& status) { return status; });
}

void Alerter::send_test(const std::string& channel) {
    {
        const std::scoped_lock lock{mutex_};
        wanted_tests_.insert(channel);
    }
    wake();
}

void Alerter::wake() {
    const std::scoped_lock lock{mutex_};
    has_work_ = true;
    is_wanted_.notify_one();
}

void Alerter::wait(const std::stop_token& stop) {
    std::unique_lock lock{mutex_};
    is_wanted_.wait_for(lock, stop, between_turns, [this] { return has_work_; });
    has_work_ = false;
}

void Alerter::work(const std::stop_token& stop) {
    for (; !stop.stop_requested(); wait(stop)) {
        const WallClock now = read_wall_clock();
        const std::shared_ptr<const Fleet> fleet = sources_.fleet();
        take_outcomes(now);
        follow_settings(now);
        if (!routes_.empty() && now.at >= survey_at_) {
            lookout_.survey(fleet, now);
            for (auto& [name, route] : routes_) {
                route.channel.follow(lookout_, now);
            }
            // A large fleet is looked at less often, so that this takes a small part of a core.
            survey_at_ = now.at + std::min<Duration>(30 * (read_clock() - now.at), 5s);
        }
        save(false, now);
        send_what_is_due(now);
        beat(*fleet, now);
        share_status(now);
    }
    wind_up();
}

void Alerter::follow_settings(const WallClock& now) {
    const std::shared_ptr<const FileSettings> settings = sources_.settings->get();
    if (settings == settings_) {
        return;
    }
    if (!settings_ || settings->heartbeat != settings_->heartbeat) {
        beat_at_ = long_ago;
    }
    settings_ = settings;
    const auto has_gone = [&](const auto& entry) {
        return std::ranges::count(settings->channels, entry.first, &ChannelSettings::name) == 0;
    };
    if (std::erase_if(routes_, has_gone) > 0) {
        save_at_ = now.at;
    }
    for (const ChannelSettings& channel : settings->channels) {
        const auto [entry, is_new] = routes_.try_emplace(channel.name, channel);
        Route& route = entry->second;
        route.channel.change_settings(channel);
        save_at_ = now.at;
        if (const Document& stored = member_of(member_of(stored_, "channels"), channel.name);
            is_new && stored.is_object()) {
            route.channel.restore(stored, now);
            route.courier.last = member_of(stored, "last");
            route.tester.last = member_of(stored, "test");
        }
    }
}

void Alerter::take_outcomes(const WallClock& now) {
    const WallTime time = now.time_at(now.at);
    for (auto& [name, route] : routes_) {
        if (const auto outcome = take_logged(route.courier, "the alert to " + name, time)) {
            if (outcome->error.empty()) {
                route.channel.delivered(route.on_its_way, now.at);
            } else {
                route.channel.failed(outcome->retry_after, now.at);
            }
            route.on_its_way = {};
        }
        route.tester.take_outcome(time);
    }
    take_logged(heart_, "the heartbeat", time);
}

void Alerter::send(Courier& courier, const Route& route, const Letter& letter, const Notice& notice,
                   const WallClock& now) {
    const std::uint64_t unique = (std::uint64_t{random_()} << 32U) + random_();
    courier.send(
        transfer_for(route.channel.settings(), letter, notice, now.time_at(now.at), unique),
        letter.title, [this] { wake(); });
}

void Alerter::send_what_is_due(const WallClock& now) {
    std::set<std::string> tests;
    {
        const std::scoped_lock lock{mutex_};
        tests.swap(wanted_tests_);
    }
    for (auto& [name, route] : routes_) {
        if (tests.contains(name) && !route.tester.is_busy()) {
            send(route.tester, route, write_test_letter(name, settings_->public_url), {}, now);
        }
        if (auto notice =
                route.courier.is_busy() ? std::nullopt : route.channel.next_notice(now.at)) {
            route.on_its_way = std::move(*notice);
            send(route.courier, route, write_letter(route.on_its_way, settings_->public_url),
                 route.on_its_way, now);
        }
    }
}

void Alerter::beat(const Fleet& fleet, const WallClock& now) {
    const auto& heartbeat = settings_->heartbeat;
    if (heartbeat && fleet.broker.is_connected && now.at >= beat_at_ && !heart_.is_busy()) {
        // It keeps its rhythm, unless it has fallen behind.
        beat_at_ = (now.at < beat_at_ + heartbeat->every ? beat_at_ : now.at) + heartbeat->every;
        heart_.send({.url = heartbeat->url, .ca_file = heartbeat->ca_file}, "", [this] { wake(); });
    }
}

void Alerter::save(bool is_last, const WallClock& now) {
    if (lookout_.take_news()) {
        save_at_ = std::min(save_at_, now.at + 5s);
    }
    for (auto& [name, route] : routes_) {
        if (route.channel.take_news() || is_last) {
            save_at_ = now.at;
        }
    }
    if (now.at < save_at_) {
        return;
    }
    Document state{{"gateways", lookout_.expected_gateways()}};
    for (const auto& [name, route] : routes_) {
        Document& channel = state["channels"][name] = route.channel.to_store(now);
        channel.update({{"last", route.courier.last}, {"test", route.tester.last}});
    }
    file_.save(state);
    save_at_ = file_.error().empty() ? never : now.at + 10s;
}

void Alerter::share_status(const WallClock& now) {
    Document status{
        {"channels", Document::array()}, {"store_error", file_.error()}, {"failing", 0}};
    std::size_t failing = 0;
    for (const ChannelSettings& settings : settings_->channels) {
        const Route& route = routes_.at(settings.name);
        const TimePoint send_at = route.channel.send_at();
        const bool is_failing = !text_in(route.courier.last, "error").empty() && send_at != never;
        failing += is_failing ? 1 : 0;
        status["channels"].push_back(
            {{"id", settings.name},
             {"format", to_text(settings.format)},
             {"gateways", settings.gateways},
             {"after_s", settings.after / 1s},
             {"open", route.channel.open()},
             {"waiting", route.channel.waiting()},
             {"is_failing", is_failing},
             {"send_at", send_at == never
                             ? Document()
                             : or_null(std::optional{now.time_at(std::max(send_at, now.at))})},
             {"last", route.courier.last},
             {"test", route.tester.last},
             {"is_testing", route.tester.is_busy()}});
    }
    status["failing"] = failing;
    if (const auto& heartbeat = settings_->heartbeat) {
        status["heartbeat"] = {{"every_s", heartbeat->every / 1s}, {"last", heart_.last}};
    }
    auto shared = std::make_shared<const Document>(std::move(status));
    status_.with([&](auto& present) { present.swap(shared); });
}

void Alerter::wind_up() {
    heart_.cancel();
    const auto is_sending = [](const auto& entry) { return entry.second.courier.is_busy(); };
    for (const TimePoint deadline = read_clock() + time_to_finish;
         std::ranges::any_of(routes_, is_sending) && read_clock() < deadline;) {
        wait({});
        take_outcomes(read_wall_clock());
    }
    for (auto& [name, route] : routes_) {
        route.courier.cancel();
        route.tester.cancel();
    }
    save(true, read_wall_clock());
}

}  // namespace d2m::dashboard
