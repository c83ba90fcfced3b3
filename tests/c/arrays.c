/* Arrays and their models, with every type of value and class, in blocks of the exact size. */
#include "expect.h"

enum { VALUES = 3000, CLASSES = 3, ROOM = 4 * VALUES };

static const int value_types[] = {PIPECODER_INT8, PIPECODER_UINT8, PIPECODER_INT16,
                                  PIPECODER_UINT16, PIPECODER_INT32};
static const size_t widths[] = {1, 1, 2, 2, 4};
static int32_t numbers[VALUES];
static uint8_t classes[VALUES];
static uint16_t wide_classes[VALUES];

/* The numbers, which fit every type, in one of this width. */
static void *narrowed(size_t width) {
    void *values = malloc(width * VALUES);
    for (int i = 0; i < VALUES; i++) {
        if (width == 1) ((uint8_t *)values)[i] = (uint8_t)numbers[i];
        if (width == 2) ((uint16_t *)values)[i] = (uint16_t)numbers[i];
        if (width == 4) ((int32_t *)values)[i] = numbers[i];
    }
    return values;
}

/* Returns the size of the numbers under a model, which it frees. */
static size_t check_model(pipecoder_model *model) {
    static uint8_t wanted[ROOM], saved[ROOM];
    size_t size, other_size;
    pipecoder_model *copy;
    EXPECT(pipecoder_model_to_bytes(model, NULL, 0, &size), PIPECODER_OUTPUT_FULL);
    OK(pipecoder_model_to_bytes(model, saved, size, NULL));
    EXPECT(pipecoder_model_from_bytes(saved, size - 1, &copy) < 0 && copy == NULL, 1);
    OK(pipecoder_model_from_bytes(saved, size, &copy));
    if (!pipecoder_model_is_adaptive(copy)) EXPECT(pipecoder_model_class_count(copy), CLASSES);

    OK(pipecoder_array_encode(numbers, PIPECODER_INT32, classes, PIPECODER_UINT8, VALUES, model,
                              wanted, ROOM, &size));
    int64_t cost =
        pipecoder_model_cost(model, numbers, PIPECODER_INT32, classes, PIPECODER_UINT8, VALUES);
    EXPECT(cost, (int64_t)size);
    for (size_t t = 0; t < COUNT(value_types); t++) {
        int type = value_types[t];
        void *values = narrowed(widths[t]), *decoded = malloc(widths[t] * VALUES);
        uint8_t *bytes = malloc(size);
        EXPECT(pipecoder_array_encode(values, type, wide_classes, PIPECODER_UINT16, VALUES, copy,
                                      bytes, size - 1, &other_size),
               PIPECODER_OUTPUT_FULL);
        EXPECT(other_size, size);
        OK(pipecoder_array_encode(values, type, wide_classes, PIPECODER_UINT16, VALUES, copy, bytes,
                                  size, NULL));
        EXPECT(memcmp(bytes, wanted, size), 0);
        OK(pipecoder_array_decode(bytes, size, decoded, type, classes, PIPECODER_UINT8, VALUES,
                                  copy, &other_size));
        EXPECT(other_size == size && memcmp(decoded, values, widths[t] * VALUES) == 0, 1);
        EXPECT(pipecoder_array_decode(bytes, size - 1, decoded, type, classes, PIPECODER_UINT8,
                                      VALUES, copy, NULL),
               PIPECODER_TRUNCATED);
        free(values);
        free(decoded);
        free(bytes);
    }
    pipecoder_model_free(copy);
    pipecoder_model_free(model);
    return size;
}

static void check_models(void) {
    /* Class c is uniform over 1, 4 or 16 values from 10 c on, which is 2 bits on average. */
    static const double scales[CLASSES] = {0.2, 12, 28};
    static const size_t lengths[CLASSES] = {1, 4, 16};
    static const int32_t firsts[CLASSES] = {0, 10, 20}, cdf_lengths[CLASSES] = {3, 6, 18};
    uint32_t frequencies[21];
    int32_t cdfs[CLASSES][18] = {{0}};
    for (int i = 0; i < 21; i++) frequencies[i] = 100;
    for (int c = 0; c < CLASSES; c++) {
        for (int i = 1; i <= (int)lengths[c]; i++) cdfs[c][i] = 65535 * i / (int)lengths[c];
        cdfs[c][lengths[c] + 1] = 65536;
    }
    const size_t near_entropy = VALUES * 2 / 8 * 5 / 4;
    pipecoder_model *model;
    OK(pipecoder_model_from_frequencies(frequencies, lengths, firsts, CLASSES, &model));
    EXPECT(check_model(model) < near_entropy, 1);
    OK(pipecoder_model_from_cdfs(&cdfs[0][0], 18, cdf_lengths, firsts, CLASSES, &model));
    EXPECT(check_model(model) < near_entropy, 1);
    OK(pipecoder_model_fit(numbers, PIPECODER_INT32, classes, PIPECODER_UINT8, VALUES, &model));
    EXPECT(check_model(model) < near_entropy, 1);
    OK(pipecoder_model_adaptive(&model));
    EXPECT(pipecoder_model_is_adaptive(model), 1);
    check_model(model);
    /* At this scale, the three families differ. */
    OK(pipecoder_model_gaussian(scales, CLASSES, &model));
    size_t gaussian = check_model(model);
    OK(pipecoder_model_laplace(scales, CLASSES, &model));
    size_t laplace = check_model(model);
    OK(pipecoder_model_two_sided_geometric(scales, CLASSES, &model));
    EXPECT(check_model(model) != laplace && laplace != gaussian, 1);
}

/* Two segments of two arrays each. In the values' order, the decoder cuts them elsewhere. */
static void check_coders(int layout) {
    static uint8_t bytes[2 * ROOM];
    static int32_t decoded[VALUES];
    const uint8_t *segment;
    size_t total = 0, size, cut = layout == PIPECODER_LAYOUT_SEQUENTIAL ? 7 : 1000;
    pipecoder_model *model;
    pipecoder_array_encoder *encoder;
    pipecoder_array_decoder *decoder;
    OK(pipecoder_model_fit(numbers, PIPECODER_INT32, NULL, 0, VALUES, &model));
    OK(pipecoder_array_encoder_new(layout, 0, &encoder));
    OK(pipecoder_array_encoder_encode(encoder, numbers, PIPECODER_INT32, NULL, 0, 5, model));
    OK(pipecoder_array_encoder_reset(encoder));
    for (int i = 0; i < 2; i++, total += size) {
        OK(pipecoder_array_encoder_encode(encoder, numbers, PIPECODER_INT32, NULL, 0, 1000, model));
        /* The model has only class 0. */
        REFUSED(pipecoder_array_encoder_encode(encoder, numbers, PIPECODER_INT32, classes,
                                               PIPECODER_UINT8, VALUES, model));
        OK(pipecoder_array_encoder_encode(encoder, numbers + 1000, PIPECODER_INT32, NULL, 0,
                                          VALUES - 1000, model));
        REFUSED(pipecoder_array_encoder_finish(encoder, NULL, &size));
        OK(pipecoder_array_encoder_finish(encoder, &segment, &size));
        memcpy(bytes + total, segment, size);
    }
    OK(pipecoder_array_decoder_new(NULL, 0, 1, &decoder));
    EXPECT(pipecoder_array_decoder_decode(decoder, decoded, PIPECODER_INT32, NULL, 0, cut, model),
           PIPECODER_TRUNCATED);
    OK(pipecoder_array_decoder_reset(decoder, bytes, total));
    REFUSED(pipecoder_array_decoder_decode(decoder, bytes + total - 1, PIPECODER_UINT8, NULL, 0,
                                           cut, model));
    for (int i = 0; i < 2; i++) {
        memset(decoded, 0, sizeof decoded);
        OK(pipecoder_array_decoder_decode(decoder, decoded, PIPECODER_INT32, NULL, 0, cut, model));
        OK(pipecoder_array_decoder_decode(decoder, decoded + cut, PIPECODER_INT32, NULL, 0,
                                          VALUES - cut, model));
        OK(pipecoder_array_decoder_finish(decoder, &size));
        EXPECT(2 * size == total && memcmp(decoded, numbers, sizeof numbers) == 0, 1);
    }
    pipecoder_array_decoder_free(decoder);
    pipecoder_array_encoder_free(encoder);
    pipecoder_model_free(model);
}

static void check_scale_table(void) {
    static const float entries[] = {0.25f, 1, 4};
    float scales[] = {0, 1, 1.5f, 99};
    uint8_t narrow[4];
    uint16_t wide[4];
    pipecoder_scale_table *table;
    OK(pipecoder_scale_table_new(entries, 3, &table));
    OK(pipecoder_scale_table_classify(table, scales, narrow, PIPECODER_UINT8, 4));
    OK(pipecoder_scale_table_classify(table, scales, wide, PIPECODER_UINT16, 4));
    for (int i = 0; i < 4; i++) EXPECT(narrow[i] == (i < 2 ? i : 2) && wide[i] == narrow[i], 1);
    REFUSED(pipecoder_scale_table_classify(table, scales, wide, PIPECODER_INT16, 4));
    REFUSED(pipecoder_scale_table_classify(table, scales, scales, PIPECODER_UINT8, 4));
    pipecoder_scale_table_free(table);
}

static void check_bad_arguments(void) {
    static const size_t endless[] = {SIZE_MAX, 2};
    uint8_t bytes[64] = {0};
    pipecoder_model *model, *other;
    pipecoder_array_encoder *encoder;
    OK(pipecoder_model_adaptive(&model));
    REFUSED(pipecoder_model_gaussian(NULL, 1, &other));
    REFUSED(
        pipecoder_model_from_frequencies((const uint32_t *)numbers, endless, numbers, 2, &other));
    REFUSED(pipecoder_model_from_cdfs(numbers, SIZE_MAX / 2 + 1, numbers, numbers, 2, &other));
    REFUSED(pipecoder_model_class_count(NULL));
    REFUSED(pipecoder_model_cost(model, numbers, 0, NULL, 0, 1));
    REFUSED(pipecoder_model_cost(model, numbers, PIPECODER_INT32, classes, PIPECODER_INT8, 1));
    REFUSED(pipecoder_model_cost(model, (const char *)numbers + 1, PIPECODER_INT32, NULL, 0, 1));
    REFUSED(pipecoder_model_cost(model, NULL, PIPECODER_INT32, NULL, 0, 1));
    REFUSED(pipecoder_array_encode(numbers, PIPECODER_INT32, NULL, 0, 1, NULL, bytes, 64, NULL));
    REFUSED(
        pipecoder_array_decode(bytes, 64, bytes + 63, PIPECODER_UINT8, NULL, 0, 1, model, NULL));
    REFUSED(pipecoder_array_decode(bytes, 64, wide_classes + 1, PIPECODER_UINT8, wide_classes,
                                   PIPECODER_UINT16, 2, model, NULL));
    REFUSED(pipecoder_array_encoder_new(2, 0, &encoder));
    pipecoder_model_free(model);
}

int main(void) {
    for (int i = 0; i < VALUES; i++) {
        wide_classes[i] = classes[i] = (uint8_t)(next_random() % CLASSES);
        numbers[i] = 10 * classes[i] + (int32_t)(next_random() % (1u << 2 * classes[i]));
    }
    check_models();
    check_coders(PIPECODER_LAYOUT_BLOCKS);
    check_coders(PIPECODER_LAYOUT_SEQUENTIAL);
    check_scale_table();
    check_bad_arguments();
    return 0;
}
