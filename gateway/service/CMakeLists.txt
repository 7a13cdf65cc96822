add_layer(service
  SOURCES gateway.cpp service_manager.cpp status_socket.cpp watchdog.cpp
  USES ports site)
