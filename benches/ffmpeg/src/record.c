#include "record.h"

#include <pipecoder_inline.h>
#include <string.h>

#include "stream.h"

static segment current;
static uint8_t is_used[MOST_CONTEXTS];
static size_t event_capacity, damaged;
static int is_open;

uint8_t *encode_segment(const segment *source, const pipecoder_preset *preset, size_t *size) {
    static uint8_t *buffer;
    size_t capacity = pipecoder_max_encoded_size(preset, source->event_count);
    pipecoder_encoder *encoder;
    buffer = realloc(buffer, capacity);
    if (pipecoder_encoder_new(preset, buffer, capacity, 1, &encoder) < 0)
        fail("%s", pipecoder_error_message());

    pipecoder_writer *writer = pipecoder_encoder_writer(encoder);
    uint8_t contexts[MOST_CONTEXTS];
    memcpy(contexts, source->contexts, sizeof contexts);
    for (size_t i = 0; i < source->event_count; i++) {
        int index = source->events[i] >> 1, bin = source->events[i] & 1;
        if (index == BYPASS) pipecoder_write_bypass(writer, bin);
        else if (index == TERMINATE) pipecoder_write_terminate(writer, bin);
        else pipecoder_write(writer, &contexts[index], bin);
    }
    if (pipecoder_encoder_finish(encoder, size) < 0) fail("%s", pipecoder_error_message());
    pipecoder_encoder_free(encoder);
    return buffer;
}

// The M coder is bit-exact, so coding the bins again both measures the segment and checks them. In
// the last byte, x264 may set the padding bit at the end.
static void end_segment(void) {
    size_t room = current.size;
    const uint8_t *bytes = encode_segment(&current, NULL, &current.size);
    size_t last = current.size - 1;
    if (last < room && !memcmp(bytes, current.bytes, last) &&
        (bytes[last] ^ current.bytes[last]) <= 1)
        take_segment(&current);
    else damaged++;
    is_open = 0;
}

size_t damaged_segments(void) {
    return damaged + is_open;
}

void record_start(const uint8_t *bytes, int room) {
    damaged += is_open;
    is_open = 1;
    // FFmpeg does not count a last byte that holds only the stop bit.
    current = (segment){.events = current.events, .bytes = bytes, .size = FFMAX(room, 0) + 1};
    memset(is_used, 0, sizeof is_used);
}

void record_context(size_t index, uint8_t byte) {
    if (is_used[index]) return;
    is_used[index] = 1;
    current.contexts[index] = byte;
    current.context_count = FFMAX(current.context_count, index + 1);
}

int record_bin(size_t index, int bin) {
    if (!is_open) return bin;
    if (current.event_count == event_capacity) {
        event_capacity = 2 * event_capacity + 1024;
        current.events = realloc(current.events, event_capacity * sizeof *current.events);
        if (!current.events) fail("a segment does not fit in memory");
    }
    current.events[current.event_count++] = index << 1 | (bin != 0);
    if (index == TERMINATE && bin) end_segment();
    return bin;
}
