# Flags and build accelerators for every target of the project.

set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
# Unoptimized Eigen is a hundred times slower, which no test would survive.
set(CMAKE_CXX_FLAGS_DEBUG "-O1 -g1 -D_GLIBCXX_ASSERTIONS")

if(NOT CMAKE_BUILD_TYPE)
  # Inside a project that chose no build type, which should not cost it a hundredfold.
  add_compile_options(-O2 -DNDEBUG)
endif()

add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers -fno-math-errno)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # GCC 12 reports the deliberately undefined lanes of its own AVX-512 intrinsics.
  add_compile_options(-Wno-maybe-uninitialized -Wno-uninitialized -fvect-cost-model=dynamic -fno-semantic-interposition)
  # In a unity build GCC takes every source for a header, and warns of its unnamed namespace.
  add_compile_options(-Wno-subobject-linkage)
endif()
if(HPGOAL_WERROR)
  add_compile_options(-Werror)
endif()
if(HPGOAL_NATIVE)
  add_compile_options(-march=native)
endif()

find_program(HPGOAL_CCACHE ccache)
if(HPGOAL_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  # Without the inode cache, every file costs a second for hashing the precompiled header.
  set(CMAKE_CXX_COMPILER_LAUNCHER env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} CCACHE_NOHASHDIR=1 CCACHE_INODECACHE=1
      CCACHE_SLOPPINESS=pch_defines,time_macros,include_file_mtime,include_file_ctime ${HPGOAL_CCACHE})
endif()

find_program(HPGOAL_LLD ld.lld)
if(HPGOAL_LLD)
  add_link_options(-fuse-ld=lld)
endif()
