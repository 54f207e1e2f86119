# A project of its own, since it needs clang and only the parsers' sources. See doc/architecture.md.
cmake_minimum_required(VERSION 3.22)
project(hpgoal-fuzz LANGUAGES C CXX)

set(CMAKE_CXX_STANDARD 20)
add_compile_options(-O1 -g1 -D_GLIBCXX_ASSERTIONS -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all)
add_link_options(-fsanitize=fuzzer,address,undefined)
find_package(fmt REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(deal.II 9.4 REQUIRED HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})

set(lib ${CMAKE_CURRENT_SOURCE_DIR}/../../lib)
file(GLOB_RECURSE sources ${lib}/hpgoal/input/*.cc ${lib}/hpgoal/problem/*.cc)
add_library(parsers STATIC ${sources} ${lib}/hpgoal/base/function.cc ${lib}/hpgoal/base/quadrature.cc
            ${lib}/hpgoal/base/polynomials.cc)
target_include_directories(parsers PUBLIC ${lib})
target_include_directories(parsers SYSTEM PUBLIC ${DEAL_II_INCLUDE_DIRS})
target_link_libraries(parsers PUBLIC fmt::fmt Eigen3::Eigen ${DEAL_II_LIBRARIES_RELEASE})

foreach(name bh_table expression femm_model problem_file table)
  add_executable(fuzz-${name} ${name}.cc)
  target_link_libraries(fuzz-${name} PRIVATE parsers)
endforeach()

set(mesh_sources abaqus/abaqus.cc abaqus/cards.cc abaqus/inp.cc abaqus/keywords.cc abaqus/sets.cc abaqus/ucd.cc assembly/raw_mesh.cc
    assembly/recut.cc assembly/split.cc gmsh/script.cc mesh_text.cc)
list(TRANSFORM mesh_sources PREPEND ${lib}/hpgoal/geometry/)
add_library(mesh-parsers STATIC ${mesh_sources} ${lib}/hpgoal/input/decode.cc ${lib}/hpgoal/input/text.cc)
target_include_directories(mesh-parsers PUBLIC ${lib})
target_link_libraries(mesh-parsers PUBLIC fmt::fmt Eigen3::Eigen)

foreach(name mesh_abaqus mesh_script mesh_ucd)
  add_executable(fuzz-${name} ${name}.cc)
  target_link_libraries(fuzz-${name} PRIVATE mesh-parsers)
endforeach()
