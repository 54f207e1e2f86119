add_subdirectory(unit)

add_executable(benchmark-remesher EXCLUDE_FROM_ALL benchmarks/remesher.cc)
target_link_libraries(benchmark-remesher PRIVATE hpgoal hpgoal_internal)
target_include_directories(benchmark-remesher PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})

add_executable(benchmark-direct EXCLUDE_FROM_ALL benchmarks/direct.cc unit/linear/model_matrix.cc unit/refinement.cc)
target_link_libraries(benchmark-direct PRIVATE hpgoal hpgoal_internal)
target_include_directories(benchmark-direct PRIVATE .)

# Debian's modules belong to the system's Python, which need not be the first on the PATH.
find_program(HPGOAL_PYTHON python3 HINTS /usr/bin REQUIRED)

# One test for each file, so that ctest runs them side by side.
file(GLOB files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} apps/test_*.py package/test_*.py)
foreach(file ${files})
  string(REGEX REPLACE "(.*)/test_(.*)\\.py" "\\1-\\2" name ${file})
  add_test(NAME ${name} COMMAND ${HPGOAL_PYTHON} -B -m pytest -q -p no:cacheprovider tests/${file}
           --basetemp ${CMAKE_CURRENT_BINARY_DIR}/${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT HPGOAL_BUILD=${PROJECT_BINARY_DIR} TIMEOUT 1500)
endforeach()

# ./run may rebuild what the other tests are using.
set_tests_properties(apps-run PROPERTIES RUN_SERIAL ON)

add_executable(benchmark-assembly EXCLUDE_FROM_ALL benchmarks/assembly.cc unit/refinement.cc)
target_link_libraries(benchmark-assembly PRIVATE hpgoal hpgoal_internal)
target_include_directories(benchmark-assembly PRIVATE .)
