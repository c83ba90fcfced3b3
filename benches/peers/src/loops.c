/* The trace loop of the library's Player, around x264's encoder and FFmpeg's decoder. */

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "libavcodec/cabac_functions.h"

enum { BYPASS = 0x7FFF };

/* x264's coder is opaque here, apart from the places that its assembly fixes. */
typedef struct {
    _Alignas(64) int registers[4];
    uint8_t *start, *position, *end;
    uint8_t other[28];
    uint8_t states[1024 + 64];
} x264_coder;

void x264_8_cabac_encode_init(x264_coder *, uint8_t *start, uint8_t *end);
void x264_8_cabac_encode_decision_bmi2(x264_coder *, int context, int bin);
void x264_8_cabac_encode_bypass_bmi2(x264_coder *, int bin_mask);
void x264_8_cabac_encode_terminal_asm(x264_coder *);
void x264_8_cabac_encode_flush(void *encoder, x264_coder *);

/* The byte before `output` must exist: x264 adds a carry of zero to it. */
size_t encode_with_x264(const uint8_t *states, size_t state_count, const uint16_t *events,
                        size_t count, uint8_t *output, size_t room) {
    /* The flush reads only a frame number from the encoder. */
    static _Alignas(64) uint8_t encoder[1 << 17];
    x264_coder coder;
    for (size_t i = 0; i < state_count; i++) coder.states[i] = states[i] ^ 126;
    x264_8_cabac_encode_init(&coder, output, output + room);
    for (const uint16_t *last = events + count - 1; events < last; events++) {
        size_t id = *events >> 1;
        if (id < state_count) x264_8_cabac_encode_decision_bmi2(&coder, id, *events & 1);
        else if (id == BYPASS) x264_8_cabac_encode_bypass_bmi2(&coder, -(*events & 1));
        else x264_8_cabac_encode_terminal_asm(&coder);
    }
    x264_8_cabac_encode_flush(encoder, &coder);
    return coder.position - output;
}

/* FFmpeg reads a few bytes past `length`. */
void decode_with_ffmpeg(const uint8_t *states, size_t state_count, const uint16_t *events,
                        size_t count, const uint8_t *input, size_t length, uint8_t *restrict bins) {
    uint8_t contexts[1024];
    CABACContext coder;
    memcpy(contexts, states, state_count);
    if (ff_init_cabac_decoder(&coder, input, length) < 0) return;
    for (size_t i = 0; i < count; i++) {
        size_t id = events[i] >> 1;
        if (id < state_count) bins[i] = get_cabac_inline(&coder, &contexts[id]);
        else if (id == BYPASS) bins[i] = get_cabac_bypass(&coder);
        else bins[i] = get_cabac_terminate(&coder) != 0;
    }
}
