if(NOT WIN32)
  saltus_test(host saltus_host)
endif()
