pkg_check_modules(GSLG_COMMAND REQUIRED IMPORTED_TARGET GLOBAL cairo)

# All but main, so that tests can link it. From the bottom up: a folder includes only
# those listed before it, and of the library only the public headers, base and case.
add_library(gslg_cli STATIC
  support/console.c support/csv.c support/draft.c support/heap.c support/interrupt.c
  picture/axis.c picture/canvas.c picture/chart.c picture/colour.c picture/field.c picture/plot.c
  picture/trace.c
  output/folder.c output/history.c output/recorder.c output/snapshots.c
  output/history_picture.c output/history_reader.c output/names.c
  estimate/cloud.c estimate/estimate.c estimate/readings.c
  report/amount.c report/choices.c report/progress.c report/study.c report/summary.c
  report/study_data.c report/study_plot.c report/study_table.c report/throughput.c report/verdict.c
  commands/arguments.c commands/bench.c commands/check.c commands/converge.c commands/mesh.c
  commands/prepare.c commands/run.c)
gslg_compile_settings(gslg_cli)
target_include_directories(gslg_cli PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(gslg_cli PUBLIC gslg_case PkgConfig::GSLG_COMMAND)

add_executable(gslg_command main.c)
gslg_compile_settings(gslg_command)
target_link_libraries(gslg_command PRIVATE gslg_cli)
set_target_properties(gslg_command PROPERTIES OUTPUT_NAME gslg
                      RUNTIME_OUTPUT_DIRECTORY ${gslg_BINARY_DIR}/bin)
