# Writes the files ASSETS to OUTPUT as the table that assets.h declares.
set(entries "")
foreach(asset ${ASSETS})
  get_filename_component(name ${asset} NAME)
  file(SIZE ${asset} size)
  file(READ ${asset} hex HEX)
  string(REGEX REPLACE "(..)" "\\\\x\\1" escaped "${hex}")
  string(APPEND entries "    {\"${name}\", \"${escaped}\", ${size}},\n")
endforeach()
file(WRITE ${OUTPUT}
     "#include \"viewer_bridge/assets.h\"\nconst thr_web_file_t thr_web_files[] = {\n${entries}    {0},\n};\n")
