add_layer(bridge
  SOURCES
    announcer.cpp bridge.cpp command_parser.cpp copy_filter.cpp directory.cpp discovery.cpp
    health.cpp housekeeper.cpp limit_finder.cpp message_queue.cpp outbox.cpp payloads.cpp
    routing.cpp schedule_payloads.cpp session.cpp topics.cpp window.cpp
  USES config schedule)
