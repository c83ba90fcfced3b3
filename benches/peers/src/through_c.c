/* The trace loop of the library's Player, around its C interface. */

#include <pipecoder.h>
#include <string.h>

enum { BYPASS = 0x7FFF };

typedef struct {
    const uint8_t *states;
    size_t state_count;
    const uint16_t *events;
    size_t count;
} segment;

size_t encode_through_c(const char *name, const segment *segments, size_t count, uint8_t *output,
                        size_t room) {
    pipecoder_preset *preset;
    pipecoder_encoder *encoder;
    uint8_t contexts[BYPASS];
    size_t total = 0, size = 0;
    pipecoder_preset_named(name, &preset);
    pipecoder_encoder_new(preset, output, room, 1, &encoder);
    for (; count > 0; count--, total += size) {
        const segment s = *segments++;
        memcpy(contexts, s.states, s.state_count);
        for (size_t i = 0; i < s.count; i++) {
            size_t id = s.events[i] >> 1;
            if (id < s.state_count) pipecoder_encode(encoder, &contexts[id], s.events[i] & 1);
            else if (id == BYPASS) pipecoder_encode_bypass(encoder, s.events[i] & 1);
            else pipecoder_encode_terminate(encoder, s.events[i] & 1);
        }
        if (pipecoder_encoder_finish(encoder, &size) < 0) break;
    }
    pipecoder_encoder_free(encoder);
    pipecoder_preset_free(preset);
    return total;
}

void decode_through_c(const char *name, const segment *segments, size_t count,
                      const uint8_t *input, size_t length, uint8_t *bins) {
    pipecoder_preset *preset;
    pipecoder_decoder *decoder;
    uint8_t contexts[BYPASS];
    pipecoder_preset_named(name, &preset);
    pipecoder_decoder_new(preset, input, length, 1, &decoder);
    for (; count > 0; count--) {
        const segment s = *segments++;
        memcpy(contexts, s.states, s.state_count);
        for (size_t i = 0; i < s.count; i++) {
            size_t id = s.events[i] >> 1;
            if (id < s.state_count) *bins++ = pipecoder_decode(decoder, &contexts[id]) & 1;
            else if (id == BYPASS) *bins++ = pipecoder_decode_bypass(decoder) & 1;
            else *bins++ = pipecoder_decode_terminate(decoder) & 1;
        }
        pipecoder_decoder_finish(decoder, NULL);
    }
    pipecoder_decoder_free(decoder);
    pipecoder_preset_free(preset);
}
