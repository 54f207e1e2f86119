add_subdirectory(unit)

foreach(name assembly direct long_messages own_parts remesher)
  string(REPLACE _ - target benchmark-${name})
  add_executable(${target} EXCLUDE_FROM_ALL benchmarks/${name}.cc unit/refinement.cc)
  target_link_libraries(${target} PRIVATE hpgoal hpgoal_internal)
  target_include_directories(${target} PRIVATE .)
endforeach()
target_sources(benchmark-direct PRIVATE unit/linear/model_matrix.cc)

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
