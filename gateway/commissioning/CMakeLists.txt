add_layer(commissioning
  SOURCES
    backup.cpp findings.cpp found_config.cpp masking.cpp network_range.cpp recording.cpp replay.cpp
    restoration.cpp restore_plan.cpp scan_plan.cpp search.cpp verification.cpp
  USES config simulator)
