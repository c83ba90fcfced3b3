/* The structures of pipecoder_inline.h are compiled into users' programs, so their layout never
 * changes. The library asserts the same figures when it is compiled. */
#include <pipecoder_inline.h>

#include "expect.h"

int main(void) {
    char version[32];
    EXPECT(PIPECODER_INLINE_ABI, 1);
    EXPECT(offsetof(pipecoder_reader, successors), 0);
    EXPECT(offsetof(pipecoder_reader, coders), 1024);
    EXPECT(offsetof(pipecoder_reader, terminate_coder), 1280);
    EXPECT(offsetof(pipecoder_reader, queues), 1344);
    EXPECT(sizeof(pipecoder_reader), 3392);
    EXPECT(offsetof(pipecoder_writer, position), 0);
    EXPECT(offsetof(pipecoder_writer, terminate_coder), 4);
    EXPECT(offsetof(pipecoder_writer, steps), 64);
    EXPECT(offsetof(pipecoder_writer, symbols), 1088);
    EXPECT(sizeof(pipecoder_writer), 3168);

    /* What the fields mean is as fixed as where they are. In `fast`, state 14 is the first of coder
     * 2, an LPS takes it to state 11 of coder 1, and state 62 has coder 3. */
    static const uint8_t segment[] = {1, 0, 0, 0, 0xA5};
    pipecoder_preset *preset;
    pipecoder_encoder *encoder;
    pipecoder_decoder *decoder;
    OK(pipecoder_preset_named("fast", &preset));
    OK(pipecoder_decoder_new(preset, segment, sizeof segment, 1, &decoder));
    pipecoder_reader *reader = pipecoder_decoder_reader(decoder);
    EXPECT(reader->coders[2 * 14], 2);
    EXPECT(reader->successors[2 * 14][0], (2 << 8 | 2 * 15));
    EXPECT(reader->successors[2 * 14][1], (1 << 8 | 2 * 11));
    EXPECT(reader->terminate_coder, 3);
    for (int coder = 0; coder < 256; coder++) EXPECT(reader->queues[coder], 1);
    EXPECT(pipecoder_decode_bypass(decoder), 1);
    EXPECT(reader->queues[0], 0x1A5 >> 1);

    OK(pipecoder_encoder_new(preset, NULL, 0, 1, &encoder));
    pipecoder_writer *writer = pipecoder_encoder_writer(encoder);
    EXPECT(writer->steps[4 * 14 + 1][0], 2 * 11);
    EXPECT(writer->steps[4 * 14 + 1][1], 128 + 2);
    EXPECT(writer->terminate_coder, 3);
    pipecoder_encoder_free(encoder);
    pipecoder_decoder_free(decoder);
    pipecoder_preset_free(preset);

    sprintf(version, "%d.%d.%d", PIPECODER_VERSION_MAJOR, PIPECODER_VERSION_MINOR,
            PIPECODER_VERSION_PATCH);
    EXPECT(strcmp(version, PIPECODER_VERSION), 0);
    EXPECT(strcmp(version, pipecoder_version()), 0);
#if PIPECODER_VERSION_NUMBER < 1000
#error "the version is at least 0.1.0"
#endif
    return 0;
}
