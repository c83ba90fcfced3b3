// Collects the bins that FFmpeg decodes into segments. engines/recording.h feeds it.

#ifndef RECORD_H
#define RECORD_H

#include <pipecoder.h>

enum { MOST_CONTEXTS = 1024, TERMINATE = 0x7FFE, BYPASS = 0x7FFF };

// The bins from the start of CABAC to a terminate bin of value 1.
typedef struct {
    // Each context's byte at its first bin, or 0 if it has none.
    uint8_t contexts[MOST_CONTEXTS];
    // One more than the highest index in use.
    size_t context_count;
    // As in a trace: a context's index, BYPASS or TERMINATE, times two, plus the bin.
    uint16_t *events;
    size_t event_count;
    // Its CABAC bytes, in FFmpeg's copy of the NAL unit.
    const uint8_t *bytes;
    size_t size;
} segment;

// The program defines this. It gets each segment as it ends.
void take_segment(const segment *);

// The segments so far that broke off, or whose bins do not give back their bytes.
size_t damaged_segments(void);

// Codes a segment with a preset, or with the M coder for NULL. The bytes last until the next call.
uint8_t *encode_segment(const segment *, const pipecoder_preset *, size_t *size);

void record_start(const uint8_t *bytes, int room);
void record_context(size_t index, uint8_t byte);
// Returns the bin.
int record_bin(size_t index, int bin);

#endif
