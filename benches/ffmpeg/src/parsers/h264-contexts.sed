# Moves the contexts of FFmpeg's h264_cabac.c to an array of the engine's type.

/^#include "mpegutils/a static context contexts[1024];
s/sl->cabac_state/contexts/g
s/uint8_t \*(state|[a-z_0-9]*ctx[a-z_]*)\b/context *\1/
s/(contexts\[i\] =) *(\w+)/\1 new_context(\2)/
