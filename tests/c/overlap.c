/* A call that would write what it also reads is refused, and changes nothing. */
#include "expect.h"

static void check_replay_onto_itself(void) {
    pipecoder_encoder *recorder, *copy;
    size_t before, after;
    OK(pipecoder_recorder_new(&recorder));
    OK(pipecoder_recorder_new(&copy));
    for (int i = 0; i < 1000; i++) OK(pipecoder_encode_bypass(recorder, i % 3));
    EXPECT(pipecoder_recorder_save(recorder, NULL, 0, &before), PIPECODER_OUTPUT_FULL);
    REFUSED(pipecoder_recorder_replay(recorder, recorder, NULL));
    REFUSED(pipecoder_recorder_replay(NULL, copy, NULL));
    REFUSED(pipecoder_recorder_replay(recorder, NULL, NULL));
    OK(pipecoder_recorder_replay(recorder, copy, NULL));
    EXPECT(pipecoder_recorder_save(copy, NULL, 0, &after), PIPECODER_OUTPUT_FULL);
    EXPECT(after, before);
    pipecoder_encoder_free(copy);
    pipecoder_encoder_free(recorder);
}

static void check_arrays(const pipecoder_preset *preset) {
    /* Zeros are valid as contexts, indices, probabilities and bins, so only an overlap is refused.
     */
    uint16_t words[32] = {0};
    uint8_t *bytes = (uint8_t *)words, contexts[4] = {0}, bins[4] = {0};
    const uint16_t others[4] = {0};
    pipecoder_encoder *encoder;
    pipecoder_decoder *decoder;

    /* The output is the second half of the memory. */
    OK(pipecoder_encoder_new(preset, bytes + 32, 32, 1, &encoder));
    REFUSED(pipecoder_encode_batch(encoder, others, bytes + 29, 4));
    REFUSED(pipecoder_encode_batch(encoder, words + 13, bins, 4));
    REFUSED(pipecoder_encode_indexed(encoder, bytes + 60, 4, others, bins, 4));
    REFUSED(pipecoder_encode_indexed(encoder, bytes + 7, 4, words, bins, 4));
    REFUSED(pipecoder_encode_indexed(encoder, bytes, 4, others, bytes + 3, 4));
    /* Arrays may touch, and those that are only read may overlap. */
    OK(pipecoder_encode_batch(encoder, words + 12, bytes + 28, 4));
    OK(pipecoder_encode_indexed(encoder, bytes + 8, 4, words, bytes, 4));
    pipecoder_encoder_free(encoder);

    OK(pipecoder_decoder_new(preset, NULL, 0, 1, &decoder));
    REFUSED(pipecoder_decode_batch(decoder, words, bytes + 7, 4));
    REFUSED(pipecoder_decode_indexed(decoder, contexts, 4, words, bytes, 4));
    REFUSED(pipecoder_decode_indexed(decoder, contexts, 4, others, contexts, 4));
    REFUSED(pipecoder_decode_indexed(decoder, bytes + 4, 4, words, bins, 4));
    OK(pipecoder_decode_batch(decoder, words, bytes + 8, 4));
    OK(pipecoder_decode_batch(decoder, words, bytes, 0));
    pipecoder_decoder_free(decoder);
}

int main(void) {
    pipecoder_preset *preset;
    OK(pipecoder_preset_named("default", &preset));
    check_replay_onto_itself();
    check_arrays(preset);
    check_arrays(NULL);
    pipecoder_preset_free(preset);
    return 0;
}
