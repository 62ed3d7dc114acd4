file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(dasim_commands OBJECT ${sources})
dasim_configure_target(dasim_commands)
# One translation unit, because CLI11 is compiled anew in each.
set_target_properties(dasim_commands PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_compile_options(dasim_commands PRIVATE $<$<CONFIG:Release>:-O1>)
# It takes the library's flags without linking it, and so need not wait until that is built.
target_include_directories(dasim_commands PRIVATE ../lib/include)
target_include_directories(dasim_commands SYSTEM PRIVATE ${DASIM_ARMADILLO_INCLUDE})
target_compile_definitions(dasim_commands PRIVATE $<TARGET_PROPERTY:dasim,INTERFACE_COMPILE_DEFINITIONS>)
target_link_libraries(dasim_commands PUBLIC CLI11::CLI11 fmt::fmt Threads::Threads)

if(DASIM_WITH_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI COMPONENTS CXX)
endif()
if(DASIM_WITH_MPI AND MPI_CXX_FOUND)
  target_compile_definitions(dasim_commands PRIVATE DASIM_HAS_MPI)
  target_link_libraries(dasim_commands PUBLIC MPI::MPI_CXX)
endif()

add_executable(dasim_program)
set_target_properties(dasim_program PROPERTIES OUTPUT_NAME dasim)
target_link_libraries(dasim_program PRIVATE dasim_commands dasim::dasim)
