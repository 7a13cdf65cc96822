#pragma once

#include <expected>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "gateway/loop/event_loop.hpp"

/// Starts the other programs that this one needs: the dashboard, and a broker for the demo.
namespace d2m {

/// Replaces this process with the dashboard's program. It returns only the reason if it cannot.
std::string become_dashboard(std::vector<std::string> arguments);

/// A new folder among the temporary files, which goes with this object.
class TemporaryFolder {
public:
    TemporaryFolder();
    TemporaryFolder(const TemporaryFolder&) = delete;
    TemporaryFolder& operator=(const TemporaryFolder&) = delete;
    ~TemporaryFolder();

    /// Empty if none could be made.
    [[nodiscard]] const std::filesystem::path& path() const { return path_; }

private:
    std::filesystem::path path_;
};

/// A process that ends with this object, or with this process however that ends.
class Child {
public:
    Child() = default;
    Child(const Child&) = delete;
    Child& operator=(const Child&) = delete;
    ~Child() { stop(); }

    /// A Mosquitto on a free loopback port, which it returns. It leaves no file behind.
    std::expected<int, std::string> start_broker(EventLoop& loop);
    /// Returns the page's address. If there is none, the dashboard has said why on stderr.
    std::optional<std::string> start_dashboard(const std::string& broker_url,
                                               const std::string& listen,
                                               const std::filesystem::path& data_folder);
    void stop();

private:
    void start(const std::function<void()>& become_other);
    bool wait_until_listening(EventLoop& loop, int port);

    int process_ = 0;
};

}  // namespace d2m
