add_layer(bridge
  SOURCES
    bridge.cpp broker_session.cpp command_parser.cpp health.cpp json.cpp mqtt_client.cpp outbox.cpp
    payloads.cpp
  USES config loop nlohmann_json::nlohmann_json
  PRIVATELY_USES paho)
