cmake_minimum_required(VERSION 3.22)
project(slab CXX)

set(HPGOAL_URL "" CACHE STRING "A git repository to build hpgoal from, instead of using an installed one")
if(HPGOAL_URL)
  include(FetchContent)
  FetchContent_Declare(hpgoal GIT_REPOSITORY ${HPGOAL_URL} GIT_TAG main)
  FetchContent_MakeAvailable(hpgoal)
else()
  find_package(hpgoal 1.0 REQUIRED)
endif()

add_executable(slab slab.cc)
target_link_libraries(slab PRIVATE hpgoal::hpgoal)
add_executable(slab-program slab_program.cc)
target_link_libraries(slab-program PRIVATE hpgoal::hpgoal)

add_executable(slab-study slab_study.cc)
target_link_libraries(slab-study PRIVATE hpgoal::hpgoal)

add_executable(disc disc.cc)
target_link_libraries(disc PRIVATE hpgoal::deal_ii)
