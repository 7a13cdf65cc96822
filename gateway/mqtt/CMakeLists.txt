add_layer(mqtt
  SOURCES
    mqtt_client.cpp mqtt_config.cpp paho_latency.cpp
  USES loop PRIVATELY_USES paho)
