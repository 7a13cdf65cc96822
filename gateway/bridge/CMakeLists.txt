add_layer(bridge
  SOURCES
    announcer.cpp bridge.cpp broker_session.cpp command_parser.cpp directory.cpp discovery.cpp
    health.cpp message_queue.cpp outbox.cpp payloads.cpp routing.cpp
  USES config)
