// trace VIDEO TRACE PICTURES
//
// Writes the bins of a file's first pictures as a trace, or of all with 0.

#include <errno.h>
#include <stdio.h>

#include "record.h"
#include "stream.h"

static FILE *output;
static int is_hevc;
static uint64_t segments, bins;

static void put_number(uint32_t number, int bytes) {
    for (int i = 0; i < bytes; i++) putc(number >> 8 * i & 255, output);
}

static void put_header(void) {
    fputs("BINTRACE", output);
    put_number(1, 4);
    put_number(segments, 4);
}

void take_segment(const segment *s) {
    // All of FFmpeg's HEVC contexts, or all of H.264's, of which only 4:4:4 has more than 460.
    size_t context_count = is_hevc ? 199 : s->context_count <= 460 ? 460 : MOST_CONTEXTS;
    put_number(context_count, 4);
    put_number(s->event_count, 4);
    put_number(s->size, 4);
    fwrite(s->contexts, 1, context_count, output);
    for (size_t i = 0; i < s->event_count; i++) put_number(s->events[i], 2);
    fwrite(s->bytes, 1, s->size, output);
    segments++;
    bins += s->event_count;
}

int main(int argc, char **argv) {
    if (argc != 4) fail("usage: trace VIDEO TRACE PICTURES");
    stream input = open_stream(argv[1]);
    is_hevc = input.decoder->codec_id == AV_CODEC_ID_HEVC;
    if (!(output = fopen(argv[2], "wb"))) fail("%s: %s", argv[2], strerror(errno));
    put_header();

    long long most = atoll(argv[3]), pictures = 0;
    for (AVPacket *packet; (most == 0 || pictures < most) && (packet = next_packet(&input));
         pictures++) {
        // Damage shows in the segments, and those around it are still good.
        decode_packet(&input, packet, NULL);
        av_packet_free(&packet);
    }
    if (damaged_segments())
        fprintf(stderr, "%zu damaged segments are left out\n", damaged_segments());
    if (pictures == 0) fail("%s has no pictures", argv[1]);
    if (segments == 0) fail("%s has no whole CABAC slice; H.264 may use CAVLC instead", argv[1]);

    if (fseek(output, 0, SEEK_SET) == 0) put_header();
    else fail("%s: %s", argv[2], strerror(errno));
    if (ferror(output) || fclose(output)) fail("%s: %s", argv[2], strerror(errno));
    printf("%lld pictures, %" PRIu64 " segments, %" PRIu64 " bins\n", pictures, segments, bins);
    return 0;
}
