/* Codes a block of coefficients on each engine, from C99 or C++:
 *
 *     cc embed.c $(pkg-config --cflags --libs pipecoder)
 */
#include <pipecoder_inline.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { COUNT = 4096, QP = 27 };

/* The codec owns its contexts, so a snapshot is an assignment. */
typedef struct {
    uint8_t significant, greater[4];
} contexts;

static void check(int status) {
    if (status < 0) {
        fprintf(stderr, "%s\n", pipecoder_error_message());
        exit(1);
    }
}

static contexts first_contexts(void) {
    contexts c;
    c.significant = pipecoder_context_from_hevc(111, QP);
    memset(c.greater, pipecoder_context_from_hevc(140, QP), sizeof c.greater);
    return c;
}

/* It serves encoders, counters and recorders alike. */
static void write_levels(pipecoder_encoder *encoder, contexts c, const int *levels) {
    pipecoder_writer *writer = pipecoder_encoder_writer(encoder);
    for (int i = 0; i < COUNT; i++) {
        int size = abs(levels[i]);
        pipecoder_write(writer, &c.significant, size > 0);
        for (int step = 0; step < 4 && step < size; step++)
            pipecoder_write(writer, &c.greater[step], size > step + 1);
        if (size > 4) pipecoder_write_bypass_bits(writer, (uint32_t)(size - 5), 8);
        if (size > 0) pipecoder_write_bypass(writer, levels[i] < 0);
    }
    pipecoder_write_terminate(writer, 1);
}

static int read_levels(pipecoder_decoder *decoder, contexts c, int *levels) {
    pipecoder_reader *reader = pipecoder_decoder_reader(decoder);
    for (int i = 0; i < COUNT; i++) {
        int size = pipecoder_read(reader, &c.significant);
        for (int step = 0; step < 4 && step < size; step++)
            size += pipecoder_read(reader, &c.greater[step]);
        if (size > 4) size += (int)pipecoder_read_bypass_bits(reader, 8);
        levels[i] = size > 0 && pipecoder_read_bypass(reader) ? -size : size;
    }
    return pipecoder_read_terminate(reader);
}

/* A NULL preset is the M coder. */
static int round_trip(const char *name, const pipecoder_preset *preset, const int *levels) {
    static int decoded[COUNT];
    size_t capacity = pipecoder_max_encoded_size(preset, 14 * COUNT + 1), size;
    uint8_t *buffer = (uint8_t *)malloc(capacity);
    pipecoder_rates *rates;
    pipecoder_encoder *counter, *encoder;
    pipecoder_decoder *decoder;

    check(pipecoder_rates_new(preset, &rates));
    check(pipecoder_counter_new(rates, &counter));
    write_levels(counter, first_contexts(), levels);
    double estimate = (double)pipecoder_counter_cost(counter) / PIPECODER_ONE_BIT / 8;

    check(pipecoder_encoder_new(preset, buffer, capacity, 1, &encoder));
    write_levels(encoder, first_contexts(), levels);
    check(pipecoder_encoder_finish(encoder, &size));

    check(pipecoder_decoder_new(preset, buffer, size, 1, &decoder));
    int ended = read_levels(decoder, first_contexts(), decoded);
    check(pipecoder_decoder_finish(decoder, NULL));
    printf("%s: %zu bytes, estimated %.1f\n", name, size, estimate);

    pipecoder_decoder_free(decoder);
    pipecoder_encoder_free(encoder);
    pipecoder_encoder_free(counter);
    pipecoder_rates_free(rates);
    free(buffer);
    return ended == 1 && memcmp(levels, decoded, sizeof decoded) == 0;
}

int main(void) {
    static int levels[COUNT];
    pipecoder_preset *preset;
    for (int i = 0; i < COUNT; i++) levels[i] = (rand() % 41 - 20) / (1 + rand() % 30);

    check(pipecoder_preset_named("default", &preset));
    int all_equal = round_trip("PIPE", preset, levels) && round_trip("M coder", NULL, levels);
    pipecoder_preset_free(preset);
    return !all_equal;
}
