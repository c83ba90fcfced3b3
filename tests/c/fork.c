/* In a forked child, an inherited encoder with workers fails and can be freed, and a new one works.
 */
#define _DEFAULT_SOURCE
#include <sys/wait.h>
#include <unistd.h>

#include "expect.h"

int main(void) {
    uint8_t buffer[16];
    pipecoder_preset *preset;
    pipecoder_encoder *encoder;
    int status;
    OK(pipecoder_preset_named("default", &preset));
    OK(pipecoder_encoder_new(preset, buffer, sizeof buffer, 2, &encoder));
    pid_t child = fork();
    if (child == 0) {
        /* A hang becomes a signal. */
        alarm(60);
        EXPECT(pipecoder_encoder_finish(encoder, NULL), PIPECODER_INTERNAL);
        pipecoder_encoder_free(encoder);
        OK(pipecoder_encoder_new(preset, buffer, sizeof buffer, 2, &encoder));
    }
    OK(pipecoder_encode_bypass(encoder, 1));
    OK(pipecoder_encoder_finish(encoder, NULL));
    pipecoder_encoder_free(encoder);
    pipecoder_preset_free(preset);
    if (child != 0) EXPECT(waitpid(child, &status, 0) == child && status == 0, 1);
    return 0;
}
