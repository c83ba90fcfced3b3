/* Inline calls, ordinary calls and any mixture of them give the bytes and bins of a twin that makes
 * one ordinary call for each bin. This is C99 and C++. */
#include <pipecoder_inline.h>

#include "expect.h"

enum { CALLS = 6000, CONTEXTS = 24, ROOM = 1 << 17, WRITER_SYMBOLS = 2048 };
typedef enum { CONTEXT, BYPASS, BITS, RUN, TERMINATE, EXPLICIT, BATCH } call_kind;
typedef enum { BIN_BY_BIN, ORDINARY, INLINE, MIXED } style;

typedef struct {
    call_kind kind;
    /* A bin, the bits, or a run's length. */
    uint32_t value;
    /* A context's index, the count of bits, a run's limit, or a probability. */
    uint32_t detail;
    int run_bin;
} call;

static call calls[CALLS];
static uint8_t contexts[CONTEXTS];

static void make_calls(void) {
    static const call_kind kinds[] = {CONTEXT, CONTEXT,   CONTEXT,  CONTEXT, CONTEXT, CONTEXT,
                                      CONTEXT, CONTEXT,   CONTEXT,  CONTEXT, BYPASS,  BITS,
                                      RUN,     TERMINATE, EXPLICIT, BATCH};
    for (call *c = calls; c < calls + CALLS; c++) {
        c->kind = kinds[next_random() % COUNT(kinds)];
        c->value = next_random() % 2;
        c->run_bin = (int)(next_random() % 2);
        c->detail = next_random() % 65536;
        if (c->kind == CONTEXT) {
            c->detail %= CONTEXTS;
            c->value = next_random() % (CONTEXTS - 1) < c->detail;
        } else if (c->kind == BITS) {
            c->detail %= 33;
            c->value = next_random();
        } else if (c->kind == RUN) {
            /* Short ones, and ones longer than a queue; at their limit, just below it, and far
             * below. */
            c->value = next_random() % (c->detail % 4 ? 6 : 140);
            c->detail = c->detail % 3 == 2 ? UINT32_MAX : c->value + c->detail % 3;
        }
    }
}

static void start_contexts(void) {
    for (int i = 0; i < CONTEXTS; i++) contexts[i] = (uint8_t)(i * 125 / (CONTEXTS - 1));
}

static void write_call(pipecoder_encoder *encoder, pipecoder_writer *writer, call c, style how) {
    /* Any number but 0 is a bin of 1. */
    int bin = c.value ? -6 : 0;
    uint16_t probability = (uint16_t)c.detail;
    uint8_t byte = (uint8_t)c.value;
    switch (c.kind) {
    case CONTEXT:
        if (how == INLINE) pipecoder_write(writer, &contexts[c.detail], bin);
        else OK(pipecoder_encode(encoder, &contexts[c.detail], bin));
        break;
    case BYPASS:
        if (how == INLINE) pipecoder_write_bypass(writer, bin);
        else OK(pipecoder_encode_bypass(encoder, bin));
        break;
    case BITS:
        if (how == INLINE) pipecoder_write_bypass_bits(writer, c.value, c.detail);
        else if (how == ORDINARY) OK(pipecoder_encode_bypass_bits(encoder, c.value, c.detail));
        else
            while (c.detail--) OK(pipecoder_encode_bypass(encoder, c.value >> c.detail & 1));
        break;
    case RUN:
        if (how == INLINE) pipecoder_write_bypass_run(writer, 2 * c.run_bin, c.value, c.detail);
        else if (how == ORDINARY)
            OK(pipecoder_encode_bypass_run(encoder, c.run_bin, c.value, c.detail));
        else
            for (uint32_t i = 0; i <= c.value && i < c.detail; i++)
                OK(pipecoder_encode_bypass(encoder, c.run_bin ^ (i == c.value)));
        break;
    case TERMINATE:
        if (how == INLINE) pipecoder_write_terminate(writer, bin);
        else OK(pipecoder_encode_terminate(encoder, bin));
        break;
    case EXPLICIT: OK(pipecoder_encode_with(encoder, probability, bin)); break;
    case BATCH: OK(pipecoder_encode_batch(encoder, &probability, &byte, 1)); break;
    }
}

static int64_t read_call(pipecoder_decoder *decoder, pipecoder_reader *reader, call c, style how) {
    uint16_t probability = (uint16_t)c.detail, word;
    uint8_t byte;
    int is_inline = how == INLINE;
    switch (c.kind) {
    case CONTEXT:
        if (!is_inline) return pipecoder_decode(decoder, &contexts[c.detail]);
        if (c.run_bin) return pipecoder_read(reader, &contexts[c.detail]);
        word = pipecoder_context_word(reader, contexts[c.detail]);
        /* An absent bin takes nothing, not even from an empty queue, and leaves the word alone. */
        EXPECT(pipecoder_read_word_if(reader, &word, 0), 0);
        byte = (uint8_t)(next_random() % 2 ? pipecoder_read_word(reader, &word)
                                           : pipecoder_read_word_if(reader, &word, -2));
        contexts[c.detail] = (uint8_t)word;
        EXPECT(word, pipecoder_context_word(reader, contexts[c.detail]));
        return byte;
    case BYPASS:
        return is_inline ? pipecoder_read_bypass(reader) : pipecoder_decode_bypass(decoder);
    case BITS:
        return is_inline ? pipecoder_read_bypass_bits(reader, c.detail)
                         : pipecoder_decode_bypass_bits(decoder, c.detail);
    case RUN:
        return is_inline ? pipecoder_read_bypass_run(reader, 2 * c.run_bin, c.detail)
                         : pipecoder_decode_bypass_run(decoder, c.run_bin, c.detail);
    case TERMINATE:
        return is_inline ? pipecoder_read_terminate(reader) : pipecoder_decode_terminate(decoder);
    case EXPLICIT: return pipecoder_decode_with(decoder, probability);
    case BATCH: break;
    }
    OK(pipecoder_decode_batch(decoder, &probability, &byte, 1));
    return byte;
}

static style style_of_call(style how) {
    return how != MIXED ? how : next_random() % 2 ? INLINE : ORDINARY;
}

/* The first segment has only inline kinds of call, so that the writer fills up. */
static int is_skipped(int segment, call c) {
    return segment == 0 && c.kind >= EXPLICIT;
}

/* Writes two segments, and returns their length. */
static size_t write_all(pipecoder_encoder *encoder, style how) {
    size_t total = 0, size;
    start_contexts();
    for (int segment = 0; segment < 2; segment++, total += size) {
        pipecoder_writer *writer = pipecoder_encoder_writer(encoder);
        for (int i = 0; i < CALLS; i++)
            if (!is_skipped(segment, calls[i]))
                write_call(encoder, writer, calls[i], style_of_call(how));
        OK(pipecoder_encoder_finish(encoder, &size));
    }
    return total;
}

static size_t read_all(pipecoder_decoder *decoder, style how) {
    size_t total = 0, size;
    start_contexts();
    for (int segment = 0; segment < 2; segment++, total += size) {
        pipecoder_reader *reader = pipecoder_decoder_reader(decoder);
        for (const call *c = calls; c < calls + CALLS; c++) {
            int64_t wanted =
                c->kind == BITS ? c->value & ((INT64_C(1) << c->detail) - 1) : c->value;
            if (!is_skipped(segment, *c))
                EXPECT(read_call(decoder, reader, *c, style_of_call(how)), wanted);
        }
        OK(pipecoder_decoder_finish(decoder, &size));
    }
    return total;
}

static void check_styles(const pipecoder_preset *preset, uint32_t threads) {
    static uint8_t wanted[ROOM], found[ROOM];
    pipecoder_encoder *encoder;
    pipecoder_decoder *decoder;
    make_calls();
    OK(pipecoder_encoder_new(preset, wanted, ROOM, threads, &encoder));
    OK(pipecoder_decoder_new(preset, NULL, 0, threads, &decoder));
    size_t size = write_all(encoder, BIN_BY_BIN);
    for (int how = ORDINARY; how <= MIXED; how++) {
        /* A reset drops what the writer holds. */
        pipecoder_write_bypass(pipecoder_encoder_writer(encoder), 1);
        OK(pipecoder_encoder_reset(encoder, found, ROOM));
        EXPECT(write_all(encoder, (style)how), size);
        EXPECT(memcmp(found, wanted, size), 0);
        OK(pipecoder_decoder_reset(decoder, wanted, size));
        EXPECT(read_all(decoder, (style)how), size);
    }
    /* Past the end of the data, even a run without a limit ends. */
    pipecoder_read_bypass_run(pipecoder_decoder_reader(decoder), 0, UINT32_MAX);
    EXPECT(pipecoder_decoder_finish(decoder, NULL), PIPECODER_TRUNCATED);
    pipecoder_decoder_free(decoder);
    pipecoder_encoder_free(encoder);
}

/* A recorder tells contexts apart by their addresses, which the inline calls must pass on. */
static void check_recorder_and_counter(void) {
    static uint8_t traces[2][4 * ROOM];
    size_t sizes[2], estimates[2];
    pipecoder_rates *rates;
    pipecoder_encoder *recorder, *counter;
    OK(pipecoder_rates_new(NULL, &rates));
    OK(pipecoder_counter_new(rates, &counter));
    OK(pipecoder_recorder_new(&recorder));
    for (int i = 0; i < 2; i++) {
        OK(pipecoder_encoder_reset(recorder, NULL, 0));
        write_all(recorder, i ? INLINE : BIN_BY_BIN);
        OK(pipecoder_recorder_save(recorder, traces[i], sizeof traces[i], &sizes[i]));
        estimates[i] = write_all(counter, i ? INLINE : BIN_BY_BIN);
    }
    EXPECT(sizes[0] == sizes[1] && memcmp(traces[0], traces[1], sizes[0]) == 0, 1);
    EXPECT(estimates[0] > 0 && estimates[0] == estimates[1], 1);
    pipecoder_encoder_free(recorder);
    pipecoder_encoder_free(counter);
    pipecoder_rates_free(rates);
}

/* Misuse 126 to 255 is an invalid context byte. The others are a count, and a run or a word. */
static void check_misuse(const pipecoder_preset *preset) {
    static uint8_t stream[ROOM];
    size_t size;
    pipecoder_encoder *encoder;
    pipecoder_decoder *decoder;
    OK(pipecoder_encoder_new(preset, stream, ROOM, 1, &encoder));
    OK(pipecoder_decoder_new(preset, NULL, 0, 1, &decoder));
    for (int misuse = 124; misuse < 256; misuse++) {
        uint8_t context = (uint8_t)misuse;
        uint16_t word = 200 << 8;
        pipecoder_writer *writer = pipecoder_encoder_writer(encoder);
        /* Early in a block, as the call that finds the writer full, and with whole blocks behind
         * it. */
        for (int i = 0; misuse % 3 == 1 && i < WRITER_SYMBOLS / 32; i++)
            pipecoder_write_bypass_bits(writer, 0, 32);
        if (misuse == 124) pipecoder_write_bypass_bits(writer, 0, 33);
        else if (misuse == 125) pipecoder_write_bypass_run(writer, 1, 3, 2);
        else pipecoder_write(writer, &context, misuse % 2);
        if (misuse % 3 == 2) pipecoder_write_bypass_run(writer, 1, 5000, 5000);
        REFUSED(pipecoder_encoder_finish(encoder, NULL));
        REFUSED(pipecoder_encoder_finish(encoder, NULL));
        OK(pipecoder_encoder_reset(encoder, stream, ROOM));
        pipecoder_write_bypass_run(pipecoder_encoder_writer(encoder), 1, 99, 99);
        OK(pipecoder_encoder_finish(encoder, &size));

        OK(pipecoder_decoder_reset(decoder, stream, size));
        pipecoder_reader *reader = pipecoder_decoder_reader(decoder);
        EXPECT(pipecoder_read_bypass(reader), 1);
        OK(pipecoder_decoder_status(decoder));
        if (misuse == 124) pipecoder_read_bypass_bits(reader, 33);
        else if (misuse == 125) pipecoder_read_word(reader, &word);
        else pipecoder_read(reader, &context);
        EXPECT(context, misuse);
        REFUSED(pipecoder_decoder_status(decoder));
        REFUSED(pipecoder_decoder_finish(decoder, NULL));
    }
    pipecoder_decoder_free(decoder);
    pipecoder_encoder_free(encoder);
}

int main(void) {
    static const char *const names[] = {"default", "fast", "compact", "wide", "stream"};
    static const uint32_t muxes[][5] = {
        {PIPECODER_CHUNKED, 64, 0, 99, 0},
        {PIPECODER_CHUNKED, 8, 0, 0, 16},
        {PIPECODER_INTERLEAVED, 0, 0, 0, 3},
    };
    pipecoder_preset *preset;
    for (size_t i = 0; i < COUNT(names); i++) {
        OK(pipecoder_preset_named(names[i], &preset));
        check_styles(preset, 1 + i % 2);
        if (i == 0) check_misuse(preset);
        if (i == 0 || i == 4) {
            /* It turns often, and so empties queues behind the inline calls' back. */
            OK(pipecoder_preset_set_bin_ring(preset, 64));
            check_styles(preset, 1);
        }
        for (size_t m = 0; i == 0 && m < COUNT(muxes); m++) {
            const uint32_t *mux = muxes[m];
            OK(pipecoder_preset_set_mux(preset, (int)mux[0], mux[1], mux[2], mux[3], mux[4]));
            check_styles(preset, 1);
        }
        pipecoder_preset_free(preset);
    }
    check_styles(NULL, 1);
    check_misuse(NULL);
    check_recorder_and_counter();
    EXPECT(pipecoder_decoder_reader(NULL) == NULL && pipecoder_encoder_writer(NULL) == NULL, 1);
    return 0;
}
