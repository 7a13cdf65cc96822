add_layer(site
  SOURCES site.cpp
  USES bridge)
