#pragma once

#include <condition_variable>
#include <random>
#include <set>

#include "gateway/dashboard/alerts/alert_file.hpp"
#include "gateway/dashboard/alerts/channel.hpp"
#include "gateway/dashboard/alerts/courier.hpp"
#include "gateway/dashboard/alerts/letter.hpp"

namespace d2m::dashboard {

/// Runs the channels and the heartbeat on a thread of its own. Any thread may call its members.
class Alerter {
public:
    struct Sources {
        std::function<std::shared_ptr<const Fleet>()> fleet;
        SettingsFile* settings = nullptr;
        double hot_celsius = 0;
    };

    Alerter(const std::filesystem::path& folder, Sources sources);
    Alerter(const Alerter&) = delete;
    Alerter& operator=(const Alerter&) = delete;
    ~Alerter() = default;

    /// Gives the messages that are on their way a few seconds, and sends no more.
    void finish() { worker_ = {}; }

    /// What the page shows. It has no secret.
    std::shared_ptr<const Document> status();
    void send_test(const std::string& channel);

private:
    struct Route {
        explicit Route(const ChannelSettings& settings) : channel(settings) {}

        Channel channel;
        Notice on_its_way;
        Courier courier;
        Courier tester;
    };

    void work(const std::stop_token& stop);
    void wait(const std::stop_token& stop);
    void wake();
    void follow_settings(const WallClock& now);
    void take_outcomes(const WallClock& now);
    void send_what_is_due(const WallClock& now);
    void send(Courier& courier, const Route& route, const Letter& letter, const Notice& notice,
              const WallClock& now);
    void beat(const Fleet& fleet, const WallClock& now);
    void save(bool is_last, const WallClock& now);
    void share_status(const WallClock& now);
    void wind_up();

    Sources sources_;
    Guarded<std::shared_ptr<const Document>> status_{std::make_shared<Document>()};
    std::mutex mutex_;
    std::condition_variable_any is_wanted_;
    bool has_work_ = false;
    std::set<std::string> wanted_tests_;

    AlertFile file_;
    Document stored_;  ///< Until the settings are first followed.
    std::shared_ptr<const FileSettings> settings_;
    Lookout lookout_;
    std::map<std::string, Route> routes_;
    Courier heart_;
    TimePoint beat_at_ = long_ago;
    TimePoint save_at_ = never;
    TimePoint survey_at_ = long_ago;
    std::random_device random_;
    std::jthread worker_;
};

}  // namespace d2m::dashboard
