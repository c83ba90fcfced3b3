# Joins h264.h to FFmpeg's h264_cabac.c.

/^#include "mpegutils/a #include "parsers/h264.h"
# The contexts move to an array of the engine's type.
s/sl->cabac_state/contexts/g
s/uint8_t \*(state|[a-z_0-9]*ctx[a-z_]*)\b/context *\1/
s/(contexts\[i\] =) *(\w+)/\1 new_context(\2)/
s/STORE_BLOCK\(int/READ_LEVELS(int/
