/* The trace loop of the library's Player, around its C interface: once with the inline calls, and
 * once with the ordinary ones. */

#include <pipecoder_inline.h>
#include <string.h>

enum { BYPASS = 0x7FFF };

typedef struct {
    const uint8_t *states;
    size_t state_count;
    const uint16_t *events;
    size_t count;
} segment;

static void encode_inline(pipecoder_encoder *encoder, segment s, uint8_t *contexts) {
    pipecoder_writer *writer = pipecoder_encoder_writer(encoder);
    for (size_t i = 0; i < s.count; i++) {
        size_t id = s.events[i] >> 1;
        if (id < s.state_count) pipecoder_write(writer, &contexts[id], s.events[i] & 1);
        else if (id == BYPASS) pipecoder_write_bypass(writer, s.events[i] & 1);
        else pipecoder_write_terminate(writer, s.events[i] & 1);
    }
}

static void encode_by_calls(pipecoder_encoder *encoder, segment s, uint8_t *contexts) {
    for (size_t i = 0; i < s.count; i++) {
        size_t id = s.events[i] >> 1;
        if (id < s.state_count) pipecoder_encode(encoder, &contexts[id], s.events[i] & 1);
        else if (id == BYPASS) pipecoder_encode_bypass(encoder, s.events[i] & 1);
        else pipecoder_encode_terminate(encoder, s.events[i] & 1);
    }
}

static void decode_inline(pipecoder_decoder *decoder, segment s, uint8_t *contexts,
                          uint8_t *restrict bins) {
    pipecoder_reader *reader = pipecoder_decoder_reader(decoder);
    for (size_t i = 0; i < s.count; i++) {
        size_t id = s.events[i] >> 1;
        if (id < s.state_count) bins[i] = pipecoder_read(reader, &contexts[id]);
        else if (id == BYPASS) bins[i] = pipecoder_read_bypass(reader);
        else bins[i] = pipecoder_read_terminate(reader);
    }
}

static void decode_by_calls(pipecoder_decoder *decoder, segment s, uint8_t *contexts,
                            uint8_t *restrict bins) {
    for (size_t i = 0; i < s.count; i++) {
        size_t id = s.events[i] >> 1;
        if (id < s.state_count) bins[i] = pipecoder_decode(decoder, &contexts[id]) & 1;
        else if (id == BYPASS) bins[i] = pipecoder_decode_bypass(decoder) & 1;
        else bins[i] = pipecoder_decode_terminate(decoder) & 1;
    }
}

size_t encode_through_c(const char *name, int is_inline, const segment *segments, size_t count,
                        uint8_t *output, size_t room) {
    pipecoder_preset *preset;
    pipecoder_encoder *encoder;
    uint8_t contexts[BYPASS];
    size_t total = 0, size = 0;
    pipecoder_preset_named(name, &preset);
    pipecoder_encoder_new(preset, output, room, 1, &encoder);
    for (; count > 0; count--, segments++, total += size) {
        memcpy(contexts, segments->states, segments->state_count);
        (is_inline ? encode_inline : encode_by_calls)(encoder, *segments, contexts);
        if (pipecoder_encoder_finish(encoder, &size) < 0) break;
    }
    pipecoder_encoder_free(encoder);
    pipecoder_preset_free(preset);
    return total;
}

void decode_through_c(const char *name, int is_inline, const segment *segments, size_t count,
                      const uint8_t *input, size_t length, uint8_t *bins) {
    pipecoder_preset *preset;
    pipecoder_decoder *decoder;
    uint8_t contexts[BYPASS];
    pipecoder_preset_named(name, &preset);
    pipecoder_decoder_new(preset, input, length, 1, &decoder);
    for (; count > 0; count--, bins += segments++->count) {
        memcpy(contexts, segments->states, segments->state_count);
        (is_inline ? decode_inline : decode_by_calls)(decoder, *segments, contexts, bins);
        pipecoder_decoder_finish(decoder, NULL);
    }
    pipecoder_decoder_free(decoder);
    pipecoder_preset_free(preset);
}
