// PIPE in place of FFmpeg's CABAC calls. With CONTEXT_WORDS, contexts are words, and the calls of
// parsers/ are defined too.

#include <pipecoder_inline.h>

#include "libavcodec/cabac.h"

#ifdef HAVE_AV_CONFIG_H
// For the tables that it names. The macros below hide its functions.
#include "libavcodec/cabac_functions.h"
#undef get_cabac_bypass
#undef get_cabac_bypass_sign
#endif

// The decoder has one thread, so one reader serves, and FFmpeg's structures keep their layout.
extern pipecoder_reader *pipe_reader;

int pipe_start(CABACContext *cabac, const uint8_t *bytes, int size);
// Ends the segment, and leaves its end in `cabac`, where FFmpeg looks for PCM samples.
int pipe_finish(CABACContext *cabac);
const uint8_t *pipe_restart(CABACContext *cabac, int skipped);

#ifdef CONTEXT_WORDS
typedef uint16_t context;
typedef pipecoder_reader engine;
#define engine_of(cabac) pipe_reader
#define new_context(byte) pipecoder_context_word(pipe_reader, byte)
#define read_bin pipecoder_read_word
#define read_bin_if pipecoder_read_word_if
#define read_bypass pipecoder_read_bypass
#define read_bypass_bits pipecoder_read_bypass_bits
#define read_ones(engine, most) pipecoder_read_bypass_run(engine, 1, most)
#else
#define read_bin pipecoder_read
#endif

static inline int pipe_signed(int negative) {
    // All ones for a bin of 0, and then this negates, without a branch.
    int flip = pipecoder_read_bypass(pipe_reader) - 1;
    return (negative ^ flip) - flip;
}

#define ff_init_cabac_decoder pipe_start
#define get_cabac(cabac, context) ((void)(cabac), read_bin(pipe_reader, context))
#define get_cabac_noinline get_cabac
#define get_cabac_bypass(cabac) ((void)(cabac), pipecoder_read_bypass(pipe_reader))
#define get_cabac_bypass_sign(cabac, negative) pipe_signed(negative)
#define get_cabac_terminate(cabac) (pipecoder_read_terminate(pipe_reader) && pipe_finish(cabac))
#define skip_bytes pipe_restart
