# Compiles report.html and model.html, their style and their scripts into the library, so that it needs no data files.

function(read_report_files variable)
  set(joined "")
  foreach(name ${ARGN})
    set(file ${CMAKE_CURRENT_SOURCE_DIR}/hpgoal/output/report/${name})
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
    file(READ ${file} text)
    string(APPEND joined "${text}")
  endforeach()
  set(${variable} "${joined}" PARENT_SCOPE)
endfunction()

read_report_files(page page.html)
read_report_files(sweep sweep.html)
read_report_files(style style.css)
read_report_files(model model.html)
read_report_files(model_script elements.js stage.js labels.js plane_stage.js solid.js solid_stage.js model.js)
read_report_files(script chart.js plots.js colours.js mesh.js cuts.js solution.js maps.js)
file(CONFIGURE OUTPUT report_files.cc @ONLY CONTENT [[
#include <hpgoal/output/report/report.h>

const std::string_view hpgoal::report_page   = R"embedded(@page@)embedded";
const std::string_view hpgoal::sweep_page    = R"embedded(@sweep@)embedded";
const std::string_view hpgoal::model_page    = R"embedded(@model@)embedded";
const std::string_view hpgoal::model_script  = R"embedded(@model_script@)embedded";
const std::string_view hpgoal::report_style  = R"embedded(@style@)embedded";
const std::string_view hpgoal::report_script = R"embedded(@script@)embedded";
]])
