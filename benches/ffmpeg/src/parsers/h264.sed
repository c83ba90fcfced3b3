# Joins h264.h to FFmpeg's h264_cabac.c.

/^#include "mpegutils/a #include "parsers/h264.h"
s/STORE_BLOCK\(int/READ_LEVELS(int/
