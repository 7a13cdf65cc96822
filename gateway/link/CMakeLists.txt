add_layer(link
  SOURCES
    closing_habit.cpp echo_filter.cpp late_reply_finder.cpp link.cpp login_watch.cpp
    modbus_tcp_transport.cpp server_talk.cpp symptoms.cpp telnet_transport.cpp
  USES adapters)
