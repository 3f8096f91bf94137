# The package as links to its sources and to the library, so that PYTHONPATH=BUILD/python imports it
# without pip. setup.py makes the one that is installed.
file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} gslg/*.py gslg/py.typed)
file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/gslg)
foreach(module IN LISTS modules)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${module} ${CMAKE_CURRENT_BINARY_DIR}/${module} SYMBOLIC)
endforeach()
file(CREATE_LINK ../../libgslg.so ${CMAKE_CURRENT_BINARY_DIR}/gslg/libgslg.so SYMBOLIC)
