add_layer(loop SOURCES descriptor.cpp event_loop.cpp tcp.cpp USES protocols support PRIVATELY_USES asio)
