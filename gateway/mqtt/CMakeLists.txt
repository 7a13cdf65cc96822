add_layer(mqtt
  SOURCES
    broker_limits.cpp channel.cpp connection.cpp mqtt_client.cpp mqtt_config.cpp packet.cpp
    paho_client.cpp proxy.cpp pulse.cpp reason_codes.cpp tls_settings.cpp
  USES loop tunnel PRIVATELY_USES paho)
