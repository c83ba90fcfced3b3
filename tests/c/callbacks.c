/* Output and input through callbacks: the same bytes as in a buffer, in time, and with their
 * errors. */
#include <pipecoder_inline.h>

#include "expect.h"

enum { BINS = 50000, ROOM = 1 << 15 };

/* Bytes on their way. A side fails when it would pass its limit. */
typedef struct {
    uint8_t bytes[ROOM];
    size_t sent, received, send_limit, receive_limit, piece_size;
    /* The piece on loan has a block of its own, so that valgrind sees any use past its end or time.
     */
    uint8_t *piece;
} channel;

static int send_bytes(void *user, const uint8_t *data, size_t size) {
    channel *c = user;
    if (size > c->send_limit - c->sent) return -1;
    memcpy(c->bytes + c->sent, data, size);
    c->sent += size;
    return 0;
}

static ptrdiff_t lend_piece(void *user, const uint8_t **data) {
    channel *c = user;
    size_t size = c->sent - c->received < c->piece_size ? c->sent - c->received : c->piece_size;
    if (c->received >= c->receive_limit) return -1;
    free(c->piece);
    *data = c->piece = memcpy(malloc(size + !size), c->bytes + c->received, size);
    c->received += size;
    return (ptrdiff_t)size;
}

static uint8_t bins[BINS];

static void write_bins(pipecoder_encoder *encoder) {
    uint8_t context = 0;
    pipecoder_writer *writer = pipecoder_encoder_writer(encoder);
    for (int i = 0; i < BINS; i++) pipecoder_write(writer, &context, bins[i]);
}

/* Returns how many bins were right before the first wrong one. */
static int read_bins(pipecoder_decoder *decoder, channel *c) {
    uint8_t context = 0;
    c->received = 0;
    OK(pipecoder_decoder_reset_callback(decoder, lend_piece, c));
    pipecoder_reader *reader = pipecoder_decoder_reader(decoder);
    for (int i = 0; i < BINS; i++)
        if (pipecoder_read(reader, &context) != bins[i]) return i;
    return BINS;
}

static void check(const char *name, uint32_t threads) {
    static channel c;
    static uint8_t wanted[ROOM];
    size_t size, other_size;
    uint64_t in_buffer, sent;
    pipecoder_preset *preset = NULL;
    pipecoder_encoder *encoder;
    pipecoder_decoder *decoder;
    c = (channel){.send_limit = ROOM, .receive_limit = ROOM, .piece_size = 100};
    if (name) OK(pipecoder_preset_named(name, &preset));
    OK(pipecoder_encoder_new(preset, wanted, ROOM, threads, &encoder));
    OK(pipecoder_decoder_new(preset, NULL, 0, threads, &decoder));
    write_bins(encoder);
    OK(pipecoder_encoder_send_ready(encoder, &in_buffer));
    OK(pipecoder_encoder_finish(encoder, &size));
    OK(pipecoder_encoder_shrink_to_fit(encoder));

    OK(pipecoder_encoder_reset_callback(encoder, send_bytes, &c));
    write_bins(encoder);
    OK(pipecoder_encoder_send_ready(encoder, &sent));
    EXPECT(sent == c.sent && sent == in_buffer, 1);
    if (name && strcmp(name, "stream") == 0) EXPECT(read_bins(decoder, &c) > BINS - 12288, 1);
    OK(pipecoder_encoder_finish(encoder, &other_size));
    EXPECT(other_size == size && c.sent == size && memcmp(c.bytes, wanted, size) == 0, 1);

    /* Other data follows, and the decoder asks for no piece beyond the segment. */
    OK(send_bytes(&c, (const uint8_t *)"raw samples", 11));
    c.receive_limit = size;
    for (c.piece_size = 1; c.piece_size < 2 * ROOM; c.piece_size *= 7) {
        EXPECT(read_bins(decoder, &c), BINS);
        OK(pipecoder_decoder_finish(decoder, &other_size));
        EXPECT(other_size, size);
        EXPECT(c.received - (size_t)pipecoder_decoder_unread(decoder), size);
        OK(pipecoder_decoder_shrink_to_fit(decoder));
    }

    c.piece_size = 10;
    c.receive_limit = size / 2;
    read_bins(decoder, &c);
    EXPECT(pipecoder_decoder_finish(decoder, NULL), PIPECODER_IO);
    c.sent = size / 3;
    read_bins(decoder, &c);
    EXPECT(pipecoder_decoder_finish(decoder, NULL), PIPECODER_TRUNCATED);
    c.send_limit = size;
    write_bins(encoder);
    EXPECT(pipecoder_encoder_finish(encoder, NULL), PIPECODER_IO);

    REFUSED(pipecoder_encoder_reset_callback(encoder, NULL, &c));
    REFUSED(pipecoder_decoder_reset_callback(decoder, NULL, &c));
    REFUSED(pipecoder_encoder_send_ready(NULL, NULL));
    REFUSED(pipecoder_decoder_unread(NULL));
    pipecoder_decoder_free(decoder);
    pipecoder_encoder_free(encoder);
    pipecoder_preset_free(preset);
    free(c.piece);
}

int main(void) {
    static const char *const names[] = {"stream", "default", "fast", "compact", NULL};
    for (int i = 0; i < BINS; i++) bins[i] = next_random() % 5 == 0;
    for (size_t i = 0; i < COUNT(names); i++) check(names[i], 1);
    check("stream", 2);
    check("fast", 2);
    return 0;
}
