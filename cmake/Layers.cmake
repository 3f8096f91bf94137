# How our sources are compiled: common flags, layers, and code built once per instruction set.

function(gslg_compile_settings target)
  set_target_properties(${target} PROPERTIES C_STANDARD 11 C_STANDARD_REQUIRED ON C_EXTENSIONS OFF
                        C_VISIBILITY_PRESET hidden POSITION_INDEPENDENT_CODE ON)
  target_compile_definitions(${target} PRIVATE _GNU_SOURCE)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -Wformat=2 -Wno-missing-field-initializers -fno-math-errno
    $<$<COMPILE_LANGUAGE:C>:-Wstrict-prototypes -Wmissing-prototypes -Wvla>
    $<$<BOOL:${GSLG_WERROR}>:-Werror>
    # A parent project that sets no build type still gets fast kernels.
    $<$<CONFIG:>:-O3 -DNDEBUG>)
  if(GSLG_SANITIZE)
    target_compile_options(${target} PRIVATE -fsanitize=${GSLG_SANITIZE} -fno-sanitize-recover=all
                                             -fno-omit-frame-pointer)
    target_compile_definitions(${target} PRIVATE GSLG_INSTRUMENTED)
    # Instrumented loops cannot be vectorised as their pragmas ask.
    target_compile_options(${target} PRIVATE $<$<C_COMPILER_ID:Clang>:-Wno-pass-failed>)
    target_link_options(${target} PRIVATE -fsanitize=${GSLG_SANITIZE})
  endif()
  if(GSLG_BUILD_FUZZERS)
    target_compile_options(${target} PRIVATE -fsanitize=fuzzer-no-link)
  endif()
endfunction()

set(GSLG_KERNELS scalar)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  list(APPEND GSLG_KERNELS avx2 avx512)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
  list(APPEND GSLG_KERNELS neon)
endif()
set(GSLG_FLAGS_scalar -DLANES=1)
set(GSLG_FLAGS_neon -DLANES=2 -ffp-contract=fast)
set(GSLG_FLAGS_avx2 -DLANES=4 -mavx2 -mfma -mpopcnt -mbmi2 -ffp-contract=fast)
set(GSLG_FLAGS_avx512 -DLANES=8 -mavx512f -mavx512dq -mavx512vl -mfma -mpopcnt -mbmi2 -ffp-contract=fast)

# gslg_layer(NAME SOURCES ... [KERNELS ...] [USES ...]) makes the archive gslg_NAME of one folder.
# Each file in KERNELS is compiled once per instruction set: see src/base/kernel.h.
function(gslg_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;KERNELS;USES")
  set(layer gslg_${name})
  add_library(${layer} STATIC ${arg_SOURCES})
  gslg_compile_settings(${layer})
  target_include_directories(${layer} PUBLIC ${gslg_SOURCE_DIR}/include ${gslg_SOURCE_DIR}/src)
  target_link_libraries(${layer} PUBLIC ${arg_USES})
  set_property(GLOBAL APPEND PROPERTY GSLG_OBJECTS $<TARGET_OBJECTS:${layer}>)
  if(NOT arg_KERNELS)
    return()
  endif()
  foreach(kernel IN LISTS GSLG_KERNELS)
    set(variant ${layer}_${kernel})
    add_library(${variant} OBJECT ${arg_KERNELS})
    gslg_compile_settings(${variant})
    target_include_directories(${variant} PRIVATE ${gslg_SOURCE_DIR}/include ${gslg_SOURCE_DIR}/src)
    target_compile_options(${variant} PRIVATE ${GSLG_FLAGS_${kernel}})
    target_link_libraries(${variant} PRIVATE ${arg_USES})
    target_sources(${layer} PRIVATE $<TARGET_OBJECTS:${variant}>)
    set_property(GLOBAL APPEND PROPERTY GSLG_OBJECTS $<TARGET_OBJECTS:${variant}>)
  endforeach()
endfunction()
