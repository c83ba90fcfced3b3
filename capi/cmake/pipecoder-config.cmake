# The CMake package of pipecoder. `find_package(pipecoder)` defines:
#
#   pipecoder::shared, pipecoder::static   each library that is installed
#   pipecoder::pipecoder                   the shared one, unless pipecoder_USE_STATIC_LIBS is set or
#                                          only the static one is installed
#
# It lies in PREFIX/share/cmake/pipecoder and finds the rest from there, so a prefix can be moved.

include(CMakeFindDependencyMacro)
find_dependency(Threads)

function(_pipecoder_import kind type)
  get_filename_component(prefix "${_pipecoder_folder}/../../.." ABSOLUTE)
  foreach(folder "lib/${CMAKE_LIBRARY_ARCHITECTURE}" lib64 lib)
    foreach(name ${ARGN})
      if(NOT TARGET pipecoder::${kind} AND EXISTS "${prefix}/${folder}/${name}")
        get_filename_component(library "${prefix}/${folder}/${name}" ABSOLUTE)
        add_library(pipecoder::${kind} ${type} IMPORTED)
        set_target_properties(pipecoder::${kind} PROPERTIES
          IMPORTED_LOCATION "${library}" INTERFACE_INCLUDE_DIRECTORIES "${prefix}/include")
      endif()
    endforeach()
  endforeach()
endfunction()

set(_pipecoder_folder "${CMAKE_CURRENT_LIST_DIR}")
_pipecoder_import(shared SHARED libpipecoder.so libpipecoder.dylib)
_pipecoder_import(static STATIC libpipecoder.a)
unset(_pipecoder_folder)

if(TARGET pipecoder::static)
  # What Rust's standard library needs.
  set_target_properties(pipecoder::static PROPERTIES
    INTERFACE_LINK_LIBRARIES "Threads::Threads;${CMAKE_DL_LIBS};m")
endif()

if(TARGET pipecoder::pipecoder)
  # An earlier call has chosen.
elseif(TARGET pipecoder::shared AND NOT pipecoder_USE_STATIC_LIBS)
  add_library(pipecoder::pipecoder INTERFACE IMPORTED)
  set_target_properties(pipecoder::pipecoder PROPERTIES INTERFACE_LINK_LIBRARIES pipecoder::shared)
elseif(TARGET pipecoder::static)
  add_library(pipecoder::pipecoder INTERFACE IMPORTED)
  set_target_properties(pipecoder::pipecoder PROPERTIES INTERFACE_LINK_LIBRARIES pipecoder::static)
else()
  set(pipecoder_FOUND FALSE)
  set(pipecoder_NOT_FOUND_MESSAGE "The library is not in the prefix of ${CMAKE_CURRENT_LIST_FILE}")
endif()
