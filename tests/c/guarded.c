/* The C interface with bad arguments, and with every buffer of the exact size: once between guard
 * pages, which works for every kernel, and once on the heap, for valgrind. */
#define _DEFAULT_SOURCE
#include <sys/mman.h>
#include <unistd.h>

#include "expect.h"

static enum { HEAP, GUARD_AFTER, GUARD_BEFORE } placement;

static size_t whole_pages(size_t size) {
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    return (size + page - 1) / page * page;
}

static void *allocate(size_t size) {
    if (placement == HEAP) return malloc(size);
    size_t page = whole_pages(1), room = whole_pages(size);
    char *start = mmap(NULL, room + 2 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    EXPECT(mprotect(start + page, room, PROT_READ | PROT_WRITE), 0);
    return start + page + (placement == GUARD_AFTER ? room - size : 0);
}

static void release(void *block, size_t size) {
    size_t page = whole_pages(1);
    if (placement == HEAP) free(block);
    else munmap((char *)block - (uintptr_t)block % page - page, whole_pages(size) + 2 * page);
}

static void round_trip(const pipecoder_preset *preset, const char *kernel, size_t count) {
    uint16_t *odds = allocate(2 * count), *indices = allocate(2 * count);
    uint8_t *bins = allocate(count), *decoded = allocate(count);
    size_t bound = pipecoder_max_encoded_size(preset, 2 * count), size = 0, used;
    uint8_t *stream = allocate(bound);
    pipecoder_encoder *encoder;
    pipecoder_decoder *decoder;
    for (size_t i = 0; i < count; i++) {
        odds[i] = (uint16_t)rand();
        indices[i] = odds[i] >> 14;
        bins[i] = (uint16_t)rand() < odds[i];
    }
    OK(pipecoder_encoder_new(preset, NULL, 0, 1 + count % 2, &encoder));
    OK(pipecoder_encoder_set_kernel(encoder, kernel));
    /* With room to spare, a byte short, and just enough. */
    for (int pass = 0; pass < 3; pass++) {
        uint8_t contexts[4] = {0};
        int is_short = pass == 1 && size > 0;
        release(stream, bound);
        if (pass > 0) bound = size - (size_t)is_short;
        stream = allocate(bound);
        OK(pipecoder_encoder_reset(encoder, stream, bound));
        OK(pipecoder_encode_batch(encoder, odds, bins, count));
        OK(pipecoder_encode_indexed(encoder, contexts, 4, indices, bins, count));
        EXPECT(pipecoder_encoder_finish(encoder, &size), is_short ? PIPECODER_OUTPUT_FULL : 0);
    }
    OK(pipecoder_decoder_new(preset, NULL, 0, 1 + count % 2, &decoder));
    OK(pipecoder_decoder_set_kernel(decoder, kernel));
    for (size_t missing = 0; missing <= (size > 0); missing++) {
        uint8_t contexts[4] = {0};
        OK(pipecoder_decoder_reset(decoder, stream, size - missing));
        OK(pipecoder_decode_batch(decoder, odds, decoded, count));
        EXPECT(missing || memcmp(bins, decoded, count) == 0, 1);
        OK(pipecoder_decode_indexed(decoder, contexts, 4, indices, decoded, count));
        EXPECT(missing || memcmp(bins, decoded, count) == 0, 1);
        EXPECT(pipecoder_decoder_finish(decoder, &used), missing ? PIPECODER_TRUNCATED : 0);
        EXPECT(pipecoder_decoder_status(decoder), missing ? PIPECODER_TRUNCATED : 0);
        EXPECT(used, size);
    }
    pipecoder_decoder_free(decoder);
    pipecoder_encoder_free(encoder);
    release(stream, bound);
    release(odds, 2 * count);
    release(indices, 2 * count);
    release(bins, count);
    release(decoded, count);
}

static void check_kernel(const char *kernel) {
    static const uint32_t muxes[][5] = {
        {PIPECODER_CHUNKED, 0, 0, 0, 0},     {PIPECODER_CHUNKED, 64, 0, 99, 0},
        {PIPECODER_CHUNKED, 8, 0, 0, 16},    {PIPECODER_INTERLEAVED, 0, 0, 0, 9},
        {PIPECODER_PARTITIONED, 0, 0, 0, 0},
    };
    static const size_t counts[] = {0, 1, 31, 32, 63, 64, 65, 128, 4095, 4096, 4097, 16385};
    pipecoder_preset *preset;
    OK(pipecoder_preset_named("default", &preset));
    for (size_t m = 0; m <= 5; m++) {
        const uint32_t *mux = muxes[m % 5];
        OK(pipecoder_preset_set_mux(preset, (int)mux[0], mux[1], mux[2], mux[3], mux[4]));
        for (placement = HEAP; placement <= GUARD_BEFORE; placement++)
            for (size_t c = 0; c < sizeof counts / sizeof *counts; c++)
                round_trip(m < 5 ? preset : NULL, kernel, counts[c]);
    }
    pipecoder_preset_free(preset);
}

static void check_recording(void) {
    pipecoder_encoder *recorder, *encoder;
    pipecoder_decoder *decoder;
    uint8_t context = pipecoder_context_from_h264(20, -15, 26), stream[16], trace[64];
    size_t size;
    OK(pipecoder_recorder_new(&recorder));
    OK(pipecoder_encode_with(recorder, 1000, 1));
    OK(pipecoder_encode(recorder, &context, 0));
    OK(pipecoder_encoder_finish(recorder, NULL));
    EXPECT(context, 2 * 47);
    EXPECT(pipecoder_recorder_save(recorder, NULL, 0, &size), PIPECODER_OUTPUT_FULL);
    EXPECT(size, 16 + 12 + 2 + 2 * 3);
    OK(pipecoder_recorder_save(recorder, trace, size, NULL));
    EXPECT(memcmp(trace, "BINTRACE", 8), 0);
    OK(pipecoder_encoder_new(NULL, stream, sizeof stream, 1, &encoder));
    OK(pipecoder_recorder_replay(recorder, encoder, &size));
    OK(pipecoder_decoder_new(NULL, stream, size, 1, &decoder));
    EXPECT(pipecoder_decode_with(decoder, 1000), 1);
    REFUSED(pipecoder_recorder_save(encoder, trace, sizeof trace, NULL));
    REFUSED(pipecoder_counter_cost(recorder));
    pipecoder_decoder_free(decoder);
    pipecoder_encoder_free(encoder);
    pipecoder_encoder_free(recorder);
}

static void check_bad_arguments(void) {
    pipecoder_preset *preset;
    pipecoder_encoder *encoder;
    pipecoder_decoder *decoder;
    uint8_t context = 0, bad = 126, bin = 0;
    uint16_t one = 1;
    REFUSED(pipecoder_preset_named(NULL, &preset));
    REFUSED(pipecoder_preset_named("fast", NULL));
    EXPECT(pipecoder_preset_named("slow", &preset), PIPECODER_INVALID_SETTINGS);
    EXPECT(preset == NULL && strstr(pipecoder_error_message(), "slow") != NULL, 1);
    EXPECT(pipecoder_preset_from_json(&bad, 1, &preset), PIPECODER_INVALID_SETTINGS);
    REFUSED(pipecoder_preset_set_mux(NULL, PIPECODER_CHUNKED, 0, 0, 0, 0));
    REFUSED(pipecoder_encoder_new(NULL, NULL, 9, 1, &encoder));
    REFUSED(pipecoder_decoder_new(NULL, NULL, 9, 1, &decoder));
    REFUSED(pipecoder_counter_new(NULL, &encoder));
    REFUSED(pipecoder_cost(NULL, 0, 0));
    REFUSED(pipecoder_context_update(&bad, 0));
    REFUSED(pipecoder_encode(NULL, &context, 0));
    REFUSED(pipecoder_decode(NULL, &context));
    REFUSED(pipecoder_encoder_finish(NULL, NULL));
    REFUSED(pipecoder_decoder_finish(NULL, NULL));

    OK(pipecoder_encoder_new(NULL, NULL, 0, 1, &encoder));
    REFUSED(pipecoder_encode(encoder, NULL, 0));
    REFUSED(pipecoder_encode(encoder, &bad, 0));
    REFUSED(pipecoder_encode_bypass_bits(encoder, 0, 33));
    REFUSED(pipecoder_encode_batch(encoder, NULL, &bin, 1));
    REFUSED(pipecoder_encode_batch(encoder, &one, &bad, 1));
    REFUSED(pipecoder_encode_batch(encoder, &one, &bin, SIZE_MAX));
    REFUSED(pipecoder_encode_indexed(encoder, &context, 1, &one, &bin, 1));
    OK(pipecoder_decoder_new(NULL, NULL, 0, 1, &decoder));
    REFUSED(pipecoder_decode(decoder, &bad));
    REFUSED(pipecoder_decode_bypass_bits(decoder, 33));
    REFUSED(pipecoder_decode_batch(decoder, &one, NULL, 1));
    REFUSED(pipecoder_decode_indexed(decoder, &context, 1, &one, &bin, 1));
    pipecoder_decoder_free(decoder);
    pipecoder_encoder_free(encoder);
    pipecoder_encoder_free(NULL);
}

int main(void) {
    static const char *const kernels[] = {"portable", "shuffle", "avx2", "avx512"};
    pipecoder_encoder *probe;
    check_bad_arguments();
    check_recording();
    OK(pipecoder_recorder_new(&probe));
    for (size_t k = 0; k < sizeof kernels / sizeof *kernels; k++) {
        int is_available = k == 0 || pipecoder_encoder_set_kernel(probe, kernels[k]) == 0;
        if (is_available) check_kernel(kernels[k]);
        printf("%s: %s\n", kernels[k], is_available ? "passed" : "not on this CPU");
    }
    pipecoder_encoder_free(probe);
    return 0;
}
