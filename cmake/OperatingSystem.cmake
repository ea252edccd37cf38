if(NOT CMAKE_SYSTEM_NAME STREQUAL "Linux")
  message(WARNING "driftwalk is written for Linux, and this is ${CMAKE_SYSTEM_NAME}. It needs /proc, "
                  "prctl and an ELF loader; use a Linux container or virtual machine, or WSL 2.")
endif()
