/* The input's first bytes choose a preset, and each later pair is a call and its argument. The
 * whole input also serves as the bitstream to decode. No call may report a fault of the library. */
#include <pipecoder_inline.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SETTINGS = 8, MOST_CALLS = 300, ROOM = 256, UNTOUCHED = 0xEE };

#define ASSERT(condition) \
    ((condition) ? (void)0 : (fprintf(stderr, "line %d\n", __LINE__), abort()))

typedef struct {
    const uint8_t *start, *end;
} span;

static int64_t checked(int64_t status) {
    ASSERT(status != PIPECODER_INTERNAL && status >= PIPECODER_IO);
    return status;
}

static size_t at_most(size_t number, size_t limit) {
    return number < limit ? number : limit;
}

/* Any arguments for the ordinary calls: null handles, invalid contexts, and arrays that overlap. */
static void abuse(const pipecoder_preset *preset, size_t room, span input) {
    uint8_t output[ROOM], bins[ROOM] = {0}, other[ROOM] = {0};
    uint16_t odds[ROOM];
    size_t size, length = input.end - input.start;
    pipecoder_encoder *encoders[4] = {0};
    pipecoder_decoder *real_decoder;
    memset(output, UNTOUCHED, ROOM);
    for (size_t i = 0; i < ROOM; i++) odds[i] = input.start[i % length] * input.start[i % length];
    checked(pipecoder_encoder_new(preset, output, room, 1, &encoders[0]));
    checked(pipecoder_recorder_new(&encoders[2]));
    checked(pipecoder_decoder_new(preset, input.start, length, 1, &real_decoder));
    encoders[1] = encoders[0];

    for (const uint8_t *call = input.start + SETTINGS; call + 1 < input.end; call += 2) {
        pipecoder_encoder *encoder = encoders[call[0] >> 6];
        pipecoder_decoder *decoder = encoder ? real_decoder : NULL;
        uint8_t argument = call[1];
        size_t count = at_most(argument, length);
        int flag = call[0] & 32;
        switch (call[0] % 32) {
        case 0: checked(pipecoder_encode(encoder, &argument, flag)); break;
        case 1: checked(pipecoder_encode_bypass_bits(encoder, UINT32_MAX / 7, argument)); break;
        case 2: checked(pipecoder_encode_bypass_run(encoder, flag, argument, 200)); break;
        case 3: checked(pipecoder_encode_terminate(encoder, argument)); break;
        case 4: checked(pipecoder_encode_batch(encoder, odds, flag ? output : bins, count)); break;
        case 5: checked(pipecoder_encode_batch(encoder, odds, input.start, count)); break;
        case 6:
            checked(
                pipecoder_encode_indexed(encoder, flag ? bins : other, ROOM, odds, bins, count));
            break;
        case 7: checked(pipecoder_encoder_finish(encoder, &size)); break;
        case 8: checked(pipecoder_encoder_reset(encoder, output, at_most(count, room))); break;
        case 9: checked(pipecoder_encoder_send_ready(encoder, NULL)); break;
        case 10: checked(pipecoder_encoder_shrink_to_fit(encoder)); break;
        case 11: checked(pipecoder_recorder_replay(encoders[2], encoder, &size)); break;
        case 12: checked(pipecoder_recorder_save(encoder, other, count, &size)); break;
        case 13: checked(pipecoder_decode(decoder, &argument)); break;
        case 14: checked(pipecoder_decode_bypass_bits(decoder, argument)); break;
        case 15:
            checked(pipecoder_decode_bypass_run(decoder, flag, argument ? argument : UINT32_MAX));
            break;
        case 16: checked(pipecoder_decode_terminate(decoder)); break;
        case 17:
            checked(pipecoder_decode_batch(decoder, odds, flag ? (uint8_t *)odds : bins, count));
            break;
        case 18:
            checked(
                pipecoder_decode_indexed(decoder, other, count, odds, flag ? other : bins, count));
            break;
        case 19: checked(pipecoder_decoder_finish(decoder, &size)); break;
        case 20: checked(pipecoder_decoder_shrink_to_fit(decoder)); break;
        case 21:
            checked(pipecoder_decoder_reset(decoder, input.start + count, length - count));
            break;
        case 22:
            if (encoder) pipecoder_write(pipecoder_encoder_writer(encoder), &argument, flag);
            break;
        case 23:
            if (encoder)
                pipecoder_write_bypass_bits(pipecoder_encoder_writer(encoder), 5, argument);
            break;
        case 24: pipecoder_read(pipecoder_decoder_reader(real_decoder), &argument); break;
        case 25:
            pipecoder_read_word_if(pipecoder_decoder_reader(real_decoder), &odds[argument], flag);
            break;
        case 26:
            pipecoder_read_bypass_bits(pipecoder_decoder_reader(real_decoder), argument);
            break;
        }
    }
    pipecoder_encoder_free(encoders[0]);
    pipecoder_encoder_free(encoders[2]);
    pipecoder_decoder_free(real_decoder);
    for (size_t i = room; i < ROOM; i++) ASSERT(output[i] == UNTOUCHED);
}

/* Pieces of one to eight bytes. */
static ptrdiff_t lend_piece(void *user, const uint8_t **data) {
    span *rest = user;
    size_t size =
        rest->start == rest->end ? 0 : at_most(1 + *rest->start % 8, rest->end - rest->start);
    *data = rest->start;
    rest->start += size;
    return size;
}

/* Inline calls, on input in pieces, decode what the ordinary calls do, and encode it alike. */
static void compare(const pipecoder_preset *preset, span input) {
    static uint8_t outputs[2][1 << 20];
    size_t sizes[2];
    span rest = input;
    pipecoder_encoder *encoder, *inline_encoder;
    pipecoder_decoder *decoder, *inline_decoder;
    checked(pipecoder_encoder_new(preset, outputs[0], sizeof outputs[0], 1, &encoder));
    checked(pipecoder_encoder_new(preset, outputs[1], sizeof outputs[1], 1, &inline_encoder));
    checked(pipecoder_decoder_new(preset, input.start, input.end - input.start, 1, &decoder));
    checked(pipecoder_decoder_new(preset, NULL, 0, 1, &inline_decoder));
    checked(pipecoder_decoder_reset_callback(inline_decoder, lend_piece, &rest));
    pipecoder_writer *writer = pipecoder_encoder_writer(inline_encoder);
    pipecoder_reader *reader = pipecoder_decoder_reader(inline_decoder);

    for (const uint8_t *call = input.start + SETTINGS; call + 1 < input.end; call += 2) {
        uint8_t contexts[4];
        uint32_t argument = call[1], wanted, found;
        int bin = call[0] & 1;
        memset(contexts, argument % 126, sizeof contexts);
        switch (call[0] >> 1 & 3) {
        case 0:
            wanted = pipecoder_decode(decoder, &contexts[0]);
            found = pipecoder_read(reader, &contexts[1]);
            pipecoder_encode(encoder, &contexts[2], bin);
            pipecoder_write(writer, &contexts[3], bin);
            ASSERT(contexts[2] == contexts[3] && (found != wanted || contexts[0] == contexts[1]));
            break;
        case 1:
            wanted = pipecoder_decode_bypass_bits(decoder, argument % 33);
            found = pipecoder_read_bypass_bits(reader, argument % 33);
            pipecoder_encode_bypass_bits(encoder, wanted, argument % 33);
            pipecoder_write_bypass_bits(writer, wanted, argument % 33);
            break;
        case 2:
            wanted = pipecoder_decode_bypass_run(decoder, bin, argument);
            found = pipecoder_read_bypass_run(reader, bin, argument);
            pipecoder_encode_bypass_run(encoder, bin, wanted, argument);
            pipecoder_write_bypass_run(writer, bin, wanted, argument);
            break;
        default:
            wanted = pipecoder_decode_terminate(decoder);
            found = pipecoder_read_terminate(reader);
            pipecoder_encode_terminate(encoder, bin);
            pipecoder_write_terminate(writer, bin);
        }
        ASSERT(found == wanted || checked(pipecoder_decoder_status(decoder)) < 0);
    }
    int status = checked(pipecoder_decoder_finish(decoder, &sizes[0]));
    ASSERT(pipecoder_decoder_finish(inline_decoder, &sizes[1]) == status &&
           (status || sizes[0] == sizes[1]));
    ASSERT(!pipecoder_encoder_finish(encoder, &sizes[0]) &&
           !pipecoder_encoder_finish(inline_encoder, &sizes[1]));
    ASSERT(sizes[0] == sizes[1] && !memcmp(outputs[0], outputs[1], sizes[0]));
    pipecoder_encoder_free(encoder);
    pipecoder_encoder_free(inline_encoder);
    pipecoder_decoder_free(decoder);
    pipecoder_decoder_free(inline_decoder);
}

/* Arrays of any stated type come back, and any bytes decode or are refused. */
static void code_arrays(span input) {
    int32_t values[ROOM] = {0}, decoded[ROOM] = {0};
    uint16_t classes[ROOM] = {0};
    uint8_t bytes[16 * ROOM];
    size_t length = input.end - input.start, count = at_most(length / 4, ROOM), size, used;
    int type = input.start[1] % 7, class_type = input.start[2] % 5;
    pipecoder_model *model;
    memcpy(values, input.start, 4 * count);
    for (size_t i = 0; i < count; i++) classes[i] = input.start[i] % 3;
    if (input.start[3] % 2) checked(pipecoder_model_adaptive(&model));
    else checked(pipecoder_model_fit(values, type, classes, class_type, count, &model));

    if (!checked(pipecoder_array_encode(values, type, classes, class_type, count, model, bytes,
                                        sizeof bytes, &size))) {
        ASSERT(!pipecoder_array_decode(bytes, size, decoded, type, classes, class_type, count,
                                       model, &used));
        size_t width = type == PIPECODER_INT32 ? 4 : type >= PIPECODER_INT16 ? 2 : 1;
        ASSERT(used == size && !memcmp(values, decoded, width * count));
    }
    checked(pipecoder_array_decode(input.start + SETTINGS, length - SETTINGS, decoded, type,
                                   classes, class_type, count, model, NULL));
    pipecoder_model_free(model);
}

void fuzz_from_c(const uint8_t *data, size_t size) {
    /* The last is no preset, and gives the M coder. */
    static const char *const names[] = {"default", "compact", "fast", "wide", "stream", "none"};
    if (size < SETTINGS) return;
    span input = {data, data + at_most(size, SETTINGS + 2 * MOST_CALLS)};
    if (data[0] >= 224) {
        code_arrays(input);
        return;
    }
    pipecoder_preset *preset;
    checked(pipecoder_preset_named(names[data[0] % 6], &preset));
    checked(pipecoder_preset_set_mux(preset, data[1] % 4, data[2], data[3], data[4], data[5]));
    if (data[6] % 2) checked(pipecoder_preset_set_bin_ring(preset, data[6] / 2));
    abuse(preset, data[7], input);
    compare(preset, input);
    pipecoder_preset_free(preset);
}
