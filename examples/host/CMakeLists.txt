cmake_minimum_required(VERSION 3.22)
project(coupling C)

find_package(gslg REQUIRED)
add_executable(coupling coupling.c)
target_link_libraries(coupling PRIVATE gslg::gslg m)
