# Moves the contexts of FFmpeg's hevc_cabac.c to arrays of the engine's type.

/^#include "hevcdec/a static context contexts[HEVC_CONTEXTS], saved_contexts[HEVC_CONTEXTS];
s/s->HEVClc->cabac_state/contexts/g
s/s->cabac_state/saved_contexts/g
/memcpy.*contexts/s/HEVC_CONTEXTS/sizeof contexts/
s/(contexts\[i\] =) *(\w+)/\1 new_context(\2)/
