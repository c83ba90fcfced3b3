// FFmpeg's CABAC calls, with each bin also given to record.c. CONTEXTS is an expression for the
// array of contexts, valid wherever the file decodes a bin.

#include "libavcodec/cabac.h"
#include "record.h"

static inline int start_recording(CABACContext *cabac, const uint8_t *bytes, int size) {
    record_start(bytes, size);
    return ff_init_cabac_decoder(cabac, bytes, size);
}
#define ff_init_cabac_decoder start_recording

#include "libavcodec/cabac_functions.h"

static inline int record_decision(CABACContext *cabac, uint8_t *context, const uint8_t *contexts) {
    record_context(context - contexts, *context);
    return record_bin(context - contexts, get_cabac(cabac, context));
}

static inline int record_bypass(CABACContext *cabac) {
    return record_bin(BYPASS, get_cabac_bypass(cabac));
}

// Between tiles, FFmpeg restarts CABAC without reading the terminate bin that stands there. If it
// has read one, no segment is open and this bin is ignored.
static inline const uint8_t *record_restart(CABACContext *cabac, int skipped) {
    record_bin(TERMINATE, 1);
    return skip_bytes(cabac, skipped);
}

#undef get_cabac_bypass
#undef get_cabac_bypass_sign
#define get_cabac(cabac, context) record_decision(cabac, context, CONTEXTS)
#define get_cabac_noinline get_cabac
#define get_cabac_bypass record_bypass
#define get_cabac_bypass_sign(cabac, negative) \
    (record_bypass(cabac) ? (int)(negative) : -(int)(negative))
#define get_cabac_terminate(cabac) record_bin(TERMINATE, get_cabac_terminate(cabac))
#define skip_bytes record_restart
