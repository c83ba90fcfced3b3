// transcode PRESET INPUT OUTPUT
//
// Copies an Annex B stream with PIPE segments in place of its CABAC ones. Headers and PCM samples
// stay as they are; so do HEVC's entry points, which one thread does not use.

#include <errno.h>
#include <stdio.h>

#include "libavcodec/h2645_parse.h"
#include "nal_mask.h"
#include "record.h"
#include "stream.h"

static pipecoder_preset *preset;
static FILE *output;
// The zero bytes at the end of the NAL unit so far.
static int zeros;

// Writes bytes of a NAL unit, each XORed with `mask`, with emulation-prevention bytes among them.
static void put_bytes(const uint8_t *bytes, size_t count, uint8_t mask) {
    for (size_t i = 0; i < count; i++) {
        int byte = bytes[i] ^ mask;
        if (zeros == 2 && byte <= 3) {
            putc(3, output);
            zeros = 0;
        }
        putc(byte, output);
        zeros = byte ? 0 : zeros + 1;
    }
}

// The NAL units of the packet that is being decoded, and how far they are written.
static const H2645Packet *units;
static int next_unit;
// Inside a slice, the end of its last segment so far, and otherwise NULL.
static const uint8_t *copied_to;

// The linker sends FFmpeg's calls here, which shows us the buffers that its segments lie in.
__typeof__(ff_h2645_packet_split) __real_ff_h2645_packet_split, __wrap_ff_h2645_packet_split;
int __wrap_ff_h2645_packet_split(H2645Packet *packet, const uint8_t *bytes, int size, void *log,
                                 int has_lengths, int length_size, enum AVCodecID codec,
                                 int small_padding, int by_reference) {
    if (has_lengths) fail("the input is not an Annex B stream");
    units = packet;
    return __real_ff_h2645_packet_split(packet, bytes, size, log, has_lengths, length_size, codec,
                                        small_padding, by_reference);
}

static void put_start_code(void) {
    fwrite("\0\0\0\1", 1, 4, output);
    zeros = 0;
}

// Ends a slice, or copies a unit without segments.
static void finish_unit(void) {
    const H2645NAL *unit = &units->nals[next_unit++];
    if (copied_to) {
        // The RBSP trailing bits, which CABAC has inside its last byte.
        putc(0x80, output);
    } else {
        size_t size = unit->raw_size;
        while (size > 0 && unit->raw_data[size - 1] == 0) size--;
        put_start_code();
        fwrite(unit->raw_data, 1, size, output);
    }
    copied_to = NULL;
}

static int is_in_unit(const uint8_t *byte) {
    const H2645NAL *unit = &units->nals[next_unit];
    return (uintptr_t)byte - (uintptr_t)unit->data < (uintptr_t)unit->size;
}

void take_segment(const segment *s) {
    while (!is_in_unit(s->bytes)) finish_unit();
    if (!copied_to) {
        put_start_code();
        copied_to = units->nals[next_unit].data;
    }
    size_t size;
    const uint8_t *bytes = encode_segment(s, preset, &size);
    put_bytes(copied_to, s->bytes - copied_to, 0);
    put_bytes(bytes, size, NAL_MASK);
    copied_to = s->bytes + s->size;
}

int main(int argc, char **argv) {
    if (argc != 4) fail("usage: transcode PRESET INPUT OUTPUT");
    if (pipecoder_preset_named(argv[1], &preset) < 0) fail("%s", pipecoder_error_message());
    stream input = open_stream(argv[2]);
    if (!(output = fopen(argv[3], "wb"))) fail("%s: %s", argv[3], strerror(errno));
    for (AVPacket *packet; (packet = next_packet(&input)); av_packet_free(&packet)) {
        next_unit = 0;
        if (!decode_packet(&input, packet, NULL) || damaged_segments())
            fail("%s is damaged", argv[2]);
        while (next_unit < units->nb_nals) finish_unit();
    }
    if (ferror(output) || fclose(output)) fail("%s: %s", argv[3], strerror(errno));
    return 0;
}
