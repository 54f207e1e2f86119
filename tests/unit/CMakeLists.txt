find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)

add_library(unit-main OBJECT main.cc refinement.cc)
target_link_libraries(unit-main PUBLIC hpgoal hpgoal_internal GTest::gmock rapidcheck)
target_include_directories(unit-main PUBLIC ${PROJECT_SOURCE_DIR}/tests)
target_compile_options(unit-main PUBLIC -O0)
target_precompile_headers(unit-main PRIVATE <Eigen/Core> <deal.II/base/partitioner.h> <fmt/format.h> <unit/gmock.h> <filesystem> <fstream> <random>)

# One executable for each folder of the library. Suites named Parallel... also run on three ranks.
file(GLOB folders CONFIGURE_DEPENDS LIST_DIRECTORIES true RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *)
foreach(folder ${folders})
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cc)
  if(NOT sources)
    continue()
  endif()
  add_executable(unit-${folder} ${sources})
  target_link_libraries(unit-${folder} PRIVATE unit-main)
  target_precompile_headers(unit-${folder} REUSE_FROM unit-main)
  add_test(NAME unit-${folder} COMMAND unit-${folder} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(unit-${folder} PROPERTIES ENVIRONMENT "RC_PARAMS=seed=1" TIMEOUT 600)

  foreach(source ${sources})
    file(STRINGS ${source} parallel REGEX "^TEST(_F|_P)?\\(Parallel")
    if(parallel AND NOT TEST unit-${folder}-3-ranks)
      add_test(NAME unit-${folder}-3-ranks WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
               COMMAND mpirun --allow-run-as-root --oversubscribe --bind-to none --mca mpi_yield_when_idle 1
               --mca orte_tmpdir_base ${CMAKE_CURRENT_BINARY_DIR}/mpi-${folder} --mca pml ob1 --mca btl self,vader -np 3 $<TARGET_FILE:unit-${folder}> --gtest_filter=*Parallel*)
      set_tests_properties(unit-${folder}-3-ranks PROPERTIES PROCESSORS 2 TIMEOUT 600)
    endif()
  endforeach()
endforeach()
