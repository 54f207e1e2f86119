find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
foreach(feature MPI P4EST TRILINOS)
  if(NOT DEAL_II_WITH_${feature})
    message(FATAL_ERROR "hpgoal needs a deal.II that was configured with ${feature}.")
  endif()
endforeach()
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(CLI11 REQUIRED)
find_package(ZLIB REQUIRED)
find_library(HPGOAL_OPENBLAS openblas REQUIRED)
find_library(HPGOAL_MUMPS dmumps REQUIRED)
find_library(HPGOAL_METIS metis REQUIRED)
find_library(HPGOAL_GMSH gmsh REQUIRED)

if(CMAKE_BUILD_TYPE STREQUAL Debug)
  set(deal_ii_flavour DEBUG)
else()
  set(deal_ii_flavour RELEASE)
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS hpgoal/*.cc)
include(cmake/embed_report.cmake)
add_library(hpgoal SHARED ${sources} ${CMAKE_CURRENT_BINARY_DIR}/report_files.cc)
add_library(hpgoal::hpgoal ALIAS hpgoal)
# Raise this number when a public struct gains a member, so that a program never loads a library of another layout.
set_target_properties(hpgoal PROPERTIES SOVERSION 2)
target_compile_features(hpgoal PUBLIC cxx_std_20)
target_include_directories(hpgoal PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>)
# Sacado, which differentiates laws written in C++, comes with deal.II's Trilinos.
find_path(HPGOAL_SACADO Sacado_Fad_SFad.hpp HINTS ${DEAL_II_INCLUDE_DIRS} REQUIRED)
target_include_directories(hpgoal SYSTEM PUBLIC "$<BUILD_INTERFACE:${DEAL_II_INCLUDE_DIRS}>"
                           $<INSTALL_INTERFACE:${HPGOAL_SACADO}>)

# For programs that also use deal.II. It must be the very library that hpgoal uses, whatever their build type.
add_library(hpgoal_deal_ii INTERFACE)
add_library(hpgoal::deal_ii ALIAS hpgoal_deal_ii)
set_target_properties(hpgoal_deal_ii PROPERTIES EXPORT_NAME deal_ii)
target_include_directories(hpgoal_deal_ii SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS} ${MPI_CXX_INCLUDE_DIRS})
target_compile_definitions(hpgoal_deal_ii INTERFACE ${DEAL_II_USER_DEFINITIONS} ${MPI_CXX_COMPILE_DEFINITIONS}
                           ${DEAL_II_USER_DEFINITIONS_${deal_ii_flavour}})
target_link_libraries(hpgoal_deal_ii INTERFACE hpgoal ${DEAL_II_LIBRARIES_${deal_ii_flavour}} ${MPI_CXX_LIBRARIES})

# What the internal headers need, for the library and its unit tests.
add_library(hpgoal_internal INTERFACE)
target_compile_definitions(hpgoal_internal INTERFACE EIGEN_USE_BLAS FMT_SHARED ${DEAL_II_USER_DEFINITIONS}
                           ${DEAL_II_USER_DEFINITIONS_${deal_ii_flavour}})
target_link_libraries(hpgoal_internal INTERFACE Eigen3::Eigen fmt::fmt nlohmann_json::nlohmann_json MPI::MPI_CXX
                      ${HPGOAL_OPENBLAS} ${DEAL_II_LIBRARIES_${deal_ii_flavour}})

# Most of the start-up is the loader's search for 300,000 symbols, through 200 libraries in the order in which they are
# named. deal.II and the OpenCASCADE that it loads have two thirds of them.
set(most_searched ${DEAL_II_LIBRARIES_${deal_ii_flavour}})
list(FILTER most_searched INCLUDE REGEX "/lib(deal[._]ii|deal_II|TK)[^/]*\\.so")
target_link_options(hpgoal PRIVATE LINKER:--no-as-needed ${most_searched})

# OpenBLAS comes first, so that MUMPS finds its routines there and not in the reference BLAS.
target_link_libraries(hpgoal PRIVATE ${HPGOAL_OPENBLAS} $<BUILD_INTERFACE:hpgoal_internal> CLI11::CLI11 ZLIB::ZLIB
                      ${HPGOAL_METIS} ${HPGOAL_MUMPS} ${HPGOAL_GMSH})
set_source_files_properties(hpgoal/program/flags.cc PROPERTIES SKIP_PRECOMPILE_HEADERS ON SKIP_UNITY_BUILD_INCLUSION ON
                            COMPILE_DEFINITIONS HPGOAL_VERSION="${PROJECT_VERSION}")
# OpenCASCADE's macros must not reach other sources.
set_source_files_properties(hpgoal/geometry/gmsh/step_names.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_link_options(hpgoal PRIVATE LINKER:--as-needed LINKER:--no-undefined
                    LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/cmake/exports.map)
target_precompile_headers(hpgoal PRIVATE <Eigen/Core> <deal.II/base/partitioner.h> <deal.II/base/quadrature.h> <fmt/format.h>
                          <algorithm> <filesystem> <functional> <map>
                          <memory> <optional> <span> <string> <vector>)

# Even precompiled, deal.II's headers cost seconds for every file. So the sources of a folder are compiled as one, and
# must not define the same name twice, not even in unnamed namespaces.
set_target_properties(hpgoal PROPERTIES UNITY_BUILD ${HPGOAL_UNITY} UNITY_BUILD_MODE GROUP)
foreach(source ${sources})
  cmake_path(GET source PARENT_PATH folder)
  cmake_path(GET folder FILENAME group)
  set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
endforeach()

include(cmake/install.cmake)
