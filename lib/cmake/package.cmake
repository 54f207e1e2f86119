# The problem files and the manual, and a .deb of all that is installed.

install(DIRECTORY prm DESTINATION share/hpgoal)
install(FILES ${CMAKE_CURRENT_LIST_DIR}/package/copyright DESTINATION ${CMAKE_INSTALL_DOCDIR})

# Debian's modules belong to the system's Python, which need not be the first on the PATH.
find_program(HPGOAL_PYTHON python3 HINTS /usr/bin)
configure_file(${CMAKE_CURRENT_LIST_DIR}/package/install_manual.cmake.in install_manual.cmake @ONLY)
install(SCRIPT ${PROJECT_BINARY_DIR}/install_manual.cmake)

# The programs look for prm/ and the manual relative to themselves, so the build tree mirrors the installed one.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/hpgoal ${PROJECT_BINARY_DIR}/share/doc/hpgoal)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/prm ${PROJECT_BINARY_DIR}/share/hpgoal/prm SYMBOLIC)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_BINARY_DIR}/share/doc/hpgoal/README.md SYMBOLIC)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The hpgoal developers" CACHE STRING "The maintainer that the package names")
set(CPACK_PACKAGE_DESCRIPTION "State a problem and one number with a tolerance, and get that number with an error bar.
The manual is /usr/share/doc/hpgoal/index.html, and examples are in /usr/share/hpgoal/prm/examples.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, g++, gmsh, libdeal.ii-dev, paraview")
if(HPGOAL_NATIVE)
  string(APPEND CPACK_PACKAGE_DESCRIPTION "\nThis build needs a processor like that of the machine that made it.")
  set(CPACK_DEBIAN_PACKAGE_RELEASE native)
endif()
include(CPack)
