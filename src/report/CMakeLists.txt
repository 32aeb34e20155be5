anamo_layer(report COLD LAYERS study)

# The page's template is compiled in.
file(READ page.mustache PAGE_TEMPLATE)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS page.mustache)
file(CONFIGURE OUTPUT page_template.inc CONTENT "R\"template(@PAGE_TEMPLATE@)template\"\n" @ONLY)
target_include_directories(anamo_report PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_include_directories(anamo_report SYSTEM PRIVATE ${MUSTACHE_INCLUDE_DIR})
