add_layer(loop
  SOURCES descriptor.cpp event_loop.cpp name_lookup.cpp stream.cpp tcp.cpp
  USES protocols support
  PRIVATELY_USES asio)
