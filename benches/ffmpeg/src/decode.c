// decode FILE PASSES
//
// Decodes a file from memory, once to check it and then PASSES times to time it. It prints the MD5
// of all its pictures, and for each packet its least time in milliseconds.

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "libavutil/imgutils.h"
#include "libavutil/md5.h"
#include "stream.h"

static struct AVMD5 *digest;

static void add_to_digest(const AVFrame *picture) {
    int size = av_image_get_buffer_size(picture->format, picture->width, picture->height, 1);
    uint8_t *samples = malloc(size);
    av_image_copy_to_buffer(samples, size, (const uint8_t *const *)picture->data, picture->linesize,
                            picture->format, picture->width, picture->height, 1);
    av_md5_update(digest, samples, size);
    free(samples);
}

static double milliseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1e3 + now.tv_nsec / 1e6;
}

// Lowers each of `best` to its packet's time. The last packet is NULL, and drains the decoder.
static void decode_pass(stream *input, AVPacket **packets, int count, double *best,
                        void (*look)(const AVFrame *)) {
    for (int i = 0; i < count; i++) {
        double start = milliseconds();
        if (!decode_packet(input, packets[i], look)) fail("decoding failed");
        best[i] = fmin(best[i], milliseconds() - start);
    }
    avcodec_flush_buffers(input->decoder);
}

int main(int argc, char **argv) {
    if (argc != 3) fail("usage: decode FILE PASSES");
    stream input = open_stream(argv[1]);
    AVPacket **packets = NULL;
    int count = 0;
    do av_dynarray_add(&packets, &count, next_packet(&input));
    while (packets[count - 1]);
    if (count == 1) fail("%s has no pictures", argv[1]);
    double *best = malloc(count * sizeof *best);
    for (int i = 0; i < count; i++) best[i] = INFINITY;

    // The pass that checks the pictures also warms the caches and FFmpeg's buffer pools.
    uint8_t sum[16];
    av_md5_init(digest = av_md5_alloc());
    decode_pass(&input, packets, count, best, add_to_digest);
    av_md5_final(digest, sum);
    for (int pass = atoi(argv[2]); pass > 0; pass--)
        decode_pass(&input, packets, count, best, NULL);

    for (int i = 0; i < 16; i++) printf("%02x", sum[i]);
    for (int i = 0; i < count; i++) printf(" %.5f", best[i]);
    putchar('\n');
    return 0;
}
