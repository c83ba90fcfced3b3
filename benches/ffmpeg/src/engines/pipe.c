// Starts and ends PIPE's segments for FFmpeg. The variable PRESET names the preset.

#include "engines/pipe.h"

#include "nal_mask.h"
#include "stream.h"

pipecoder_reader *pipe_reader;
static pipecoder_decoder *decoder;
static int is_in_segment;
// What the decoder has not been given of the NAL unit.
static const uint8_t *next, *end;

static void check(int status) {
    if (status < 0) fail("%s", pipecoder_error_message());
}

// Takes the mask off, a piece at a time, since the segment may end long before the unit does.
static ptrdiff_t unmask_piece(void *user, const uint8_t **data) {
    static uint8_t piece[1024];
    ptrdiff_t size = FFMIN(end - next, (ptrdiff_t)sizeof piece);
    const uint8_t *restrict masked = next;
    for (ptrdiff_t i = 0; i < size; i++) piece[i] = masked[i] ^ NAL_MASK;
    (void)user;
    next += size;
    *data = piece;
    return size;
}

int pipe_start(CABACContext *cabac, const uint8_t *bytes, int size) {
    if (!decoder) {
        pipecoder_preset *preset;
        check(pipecoder_preset_named(getenv("PRESET"), &preset));
        check(pipecoder_decoder_new(preset, NULL, 0, 1, &decoder));
        pipecoder_preset_free(preset);
    }
    next = bytes;
    end = bytes + size;
    // With `low` at 0, FFmpeg takes `bytestream` to be exact, and subtracts no bytes read ahead.
    *cabac = (CABACContext){.low = 0, .bytestream = next, .bytestream_end = end};
    check(pipecoder_decoder_reset_callback(decoder, unmask_piece, NULL));
    pipe_reader = pipecoder_decoder_reader(decoder);
    is_in_segment = 1;
    return 0;
}

int pipe_finish(CABACContext *cabac) {
    size_t size;
    check(pipecoder_decoder_finish(decoder, &size));
    cabac->bytestream += size;
    is_in_segment = 0;
    return 1;
}

const uint8_t *pipe_restart(CABACContext *cabac, int skipped) {
    // Between tiles, FFmpeg does not read the terminate bin. A PIPE segment's length depends on it.
    if (is_in_segment && !get_cabac_terminate(cabac)) return NULL;
    const uint8_t *raw = cabac->bytestream;
    if (cabac->bytestream_end - raw < skipped) return NULL;
    pipe_start(cabac, raw + skipped, cabac->bytestream_end - raw - skipped);
    return raw;
}
