# The library, its public headers, and what find_package(hpgoal) reads.

include(CMakePackageConfigHelpers)
set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/hpgoal)

# A library from outside the system's folders, such as a cluster's deal.II, is still found after installation.
set_target_properties(hpgoal PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS hpgoal hpgoal_deal_ii EXPORT hpgoal INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT hpgoal NAMESPACE hpgoal:: FILE hpgoal-config.cmake DESTINATION ${config_folder})
write_basic_package_version_file(hpgoal-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/hpgoal-config-version.cmake DESTINATION ${config_folder})

file(GLOB_RECURSE headers CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} hpgoal/*.h)
foreach(header ${headers})
  file(STRINGS ${header} public REGEX "^/// Public[.,]")
  if(public)
    cmake_path(GET header PARENT_PATH folder)
    install(FILES ${header} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/${folder})
  endif()
endforeach()
