/* `encode MODEL VALUES CLASSES` writes a model's bytes and then the array's segment to standard
 * output. The files hold raw int32_t and uint8_t. encode.rs does the same in Rust. */
#include <pipecoder.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_VALUES = 1 << 18, SCALES = 32 };

static int32_t values[MOST_VALUES];
static uint8_t classes[MOST_VALUES], output[8 * MOST_VALUES];

static size_t read_items(const char *path, void *items, size_t item_size) {
    FILE *file = fopen(path, "rb");
    if (!file) exit(1);
    size_t count = fread(items, item_size, MOST_VALUES, file);
    fclose(file);
    return count;
}

static int make_model(const char *kind, size_t count, pipecoder_model **model) {
    if (strcmp(kind, "gaussian") == 0) {
        double scales[SCALES];
        for (int i = 1; i <= SCALES; i++) scales[i - 1] = i * i / 8.0;
        return pipecoder_model_gaussian(scales, SCALES, model);
    }
    if (strcmp(kind, "fitted") == 0)
        return pipecoder_model_fit(values, PIPECODER_INT32, classes, PIPECODER_UINT8, count, model);
    return pipecoder_model_adaptive(model);
}

int main(int argc, char **argv) {
    if (argc != 4) return 1;
    size_t count = read_items(argv[2], values, sizeof *values), model_size, segment_size;
    pipecoder_model *model;
    if (read_items(argv[3], classes, 1) != count || make_model(argv[1], count, &model) < 0 ||
        pipecoder_model_to_bytes(model, output, sizeof output, &model_size) < 0 ||
        pipecoder_array_encode(values, PIPECODER_INT32, classes, PIPECODER_UINT8, count, model,
                               output + model_size, sizeof output - model_size, &segment_size) < 0)
        return 1;
    pipecoder_model_free(model);
    return fwrite(output, model_size + segment_size, 1, stdout) != 1;
}
