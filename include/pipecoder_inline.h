// pipecoder's inline calls: bins coded in the caller's own code. MIT OR Apache-2.0.
//
// A function call costs about as much as a PIPE bin, so these calls enter the library only to
// refill a coder or to hand over a block of bins. They write the same bytes as the calls of
// pipecoder.h, and mix freely with them. They work on the M coder, counters and recorders too, at a
// call for each bin.
//
// None of them returns an error, and none accepts NULL. After an invalid context, or a count above
// 32, the bins are arbitrary and every finish gives PIPECODER_INVALID_ARGUMENT until a reset.
//
// This is C99 and C++. Define PIPECODER_PLAIN_C to keep it from using any compiler extension.

#ifndef PIPECODER_INLINE_H
#define PIPECODER_INLINE_H

#include "pipecoder.h"

#ifdef __cplusplus
extern "C" {
#endif

// ---- What the calls share with the library. Programs may use only PIPECODER_INLINE_ABI and
// pointers to the two structures: no field, and no name with "v1" or "private" in it. ----

// The version of the two structures. It is in the name of each function that depends on them, so a
// program either links with a library that has its layout, or does not link at all.
#define PIPECODER_INLINE_ABI 1

typedef struct pipecoder_reader {
    // By context byte: the context word after an MPS, and after an LPS.
    uint16_t successors[256][2];
    // By context byte: the V2V coder. An invalid byte has one whose queue is always empty.
    uint8_t coders[256];
    uint8_t terminate_coder;
    uint8_t reserved[63];
    // By coder: up to 63 decoded bins, 1 for an LPS, the next one lowest. A marker bit stands above
    // the last, so 1 is an empty queue. Coder 0 holds the bypass bins. All 256 exist, so that no
    // value of a context can index outside the structure.
    uint64_t queues[256];
} pipecoder_reader;

#define PIPECODER_WRITER_SYMBOLS 2048

typedef struct pipecoder_writer {
    // The place of the next symbol. From PIPECODER_WRITER_SYMBOLS on, the library takes the call.
    uint32_t position;
    uint8_t terminate_coder;
    uint8_t reserved[59];
    // By twice the context byte, plus the bin: the next context byte, and the symbol.
    uint8_t steps[512][2];
    // A symbol is a coder, plus 128 for an LPS. The last 32 take a call that runs past the end.
    uint8_t symbols[PIPECODER_WRITER_SYMBOLS + 32];
} pipecoder_writer;

#if defined(__GNUC__) && !defined(PIPECODER_PLAIN_C)
#define PIPECODER_GNU_C 1
#define PIPECODER_INLINE static inline __attribute__((always_inline, unused))
#define PIPECODER_RARELY(condition) __builtin_expect(!!(condition), 0)
#else
#define PIPECODER_GNU_C 0
#define PIPECODER_INLINE static inline
#define PIPECODER_RARELY(condition) (condition)
#endif

pipecoder_reader *pipecoder_v1_reader(pipecoder_decoder *decoder);
// Returns at least one more bin of a coder whose queue is empty. It may change the other queues.
uint64_t pipecoder_v1_refill(pipecoder_reader *reader, size_t coder);
uint32_t pipecoder_v1_read_bypass_bits(pipecoder_reader *reader, uint32_t count);
uint32_t pipecoder_v1_read_bypass_run(pipecoder_reader *reader, int bin, uint32_t most);

pipecoder_writer *pipecoder_v1_writer(pipecoder_encoder *encoder);
void pipecoder_v1_write(pipecoder_writer *writer, uint8_t *context, int bin);
void pipecoder_v1_write_bypass_bits(pipecoder_writer *writer, uint32_t bits, uint32_t count);
void pipecoder_v1_write_bypass_run(pipecoder_writer *writer, int bin, uint32_t count,
                                   uint32_t most);
void pipecoder_v1_write_terminate(pipecoder_writer *writer, int bin);

// Takes a coder's next bin, and returns 1 if it is the LPS.
PIPECODER_INLINE size_t pipecoder_private_take(pipecoder_reader *reader, size_t coder) {
    uint64_t queue = reader->queues[coder];
    if (PIPECODER_RARELY(queue == 1)) queue = pipecoder_v1_refill(reader, coder);
    reader->queues[coder] = queue >> 1;
    return (size_t)(queue & 1);
}

// `bit ? one : zero`. No predictor can foresee a bin, so this must not be a branch, which is what
// compilers make of that expression.
PIPECODER_INLINE size_t pipecoder_private_select(size_t bit, size_t one, size_t zero) {
#if PIPECODER_GNU_C && defined(__x86_64__)
    __asm__("test %1, %1\n\tcmovnz {%2, %0|%0, %2}" : "+r"(zero) : "r"(bit), "r"(one) : "cc");
    return zero;
#else
    return zero ^ ((zero ^ one) & (0 - bit));
#endif
}

// The word that follows a context. Both load before the bin is known, where an index by the bin
// would have to wait for it.
PIPECODER_INLINE size_t pipecoder_private_successor(const pipecoder_reader *reader, size_t byte,
                                                    size_t is_lps) {
    return pipecoder_private_select(is_lps, reader->successors[byte][1],
                                    reader->successors[byte][0]);
}

// The number of 0 bits below the lowest 1, which must exist.
PIPECODER_INLINE uint32_t pipecoder_private_trailing_zeros(uint64_t bits) {
#if PIPECODER_GNU_C
    return (uint32_t)__builtin_ctzll(bits);
#else
    uint32_t zeros = 0;
    while (!(bits >> zeros & 1)) zeros++;
    return zeros;
#endif
}

// The low 16 bits in reverse order.
PIPECODER_INLINE uint32_t pipecoder_private_reverse(uint64_t bits) {
    // Each level counts through two more bits of the index, whose weights are mirrored in the
    // entry.
#define PIPECODER_4(n) n, n + 128, n + 64, n + 192
#define PIPECODER_16(n) \
    PIPECODER_4(n), PIPECODER_4(n + 32), PIPECODER_4(n + 16), PIPECODER_4(n + 48)
#define PIPECODER_64(n) \
    PIPECODER_16(n), PIPECODER_16(n + 8), PIPECODER_16(n + 4), PIPECODER_16(n + 12)
    static const uint8_t reversed[256] = {PIPECODER_64(0), PIPECODER_64(2), PIPECODER_64(1),
                                          PIPECODER_64(3)};
#undef PIPECODER_4
#undef PIPECODER_16
#undef PIPECODER_64
    return (uint32_t)reversed[bits & 255] << 8 | reversed[bits >> 8 & 255];
}

// Stores the top byte of `bits` as eight bypass symbols, the highest bit first. The factor puts a
// copy of the byte every 9 bits, which brings bit 7 - i to the top of byte i.
PIPECODER_INLINE void pipecoder_private_spread(uint8_t *symbols, uint32_t bits) {
    uint64_t eight = (bits >> 24) * UINT64_C(0x8040201008040201) & UINT64_C(0x8080808080808080);
#if PIPECODER_GNU_C && __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__
    __builtin_memcpy(symbols, &eight, 8);
#else
    for (int i = 0; i < 8; i++) symbols[i] = (uint8_t)(eight >> 8 * i);
#endif
}

// ---- Reading ----

// The decoder's reader, or NULL for NULL. It lasts until the decoder is finished, reset or freed,
// so fetch it anew for each segment.
PIPECODER_INLINE pipecoder_reader *pipecoder_decoder_reader(pipecoder_decoder *decoder) {
    return pipecoder_v1_reader(decoder);
}

// Returns the next bin with a context, and adapts the context.
PIPECODER_INLINE int pipecoder_read(pipecoder_reader *reader, uint8_t *context) {
    size_t byte = *context, is_lps = pipecoder_private_take(reader, reader->coders[byte]);
    *context = (uint8_t)pipecoder_private_successor(reader, byte, is_lps);
    return (int)((byte ^ is_lps) & 1);
}

// A context word: the context byte, with its coder in the high byte. It spares each bin a look-up,
// which a parser that branches on the bin would wait for. A word suits every decoder of the same
// preset, and a cast to uint8_t gives the byte back.
PIPECODER_INLINE uint16_t pipecoder_context_word(const pipecoder_reader *reader, uint8_t context) {
    return (uint16_t)(reader->coders[context] << 8 | context);
}

// Returns the next bin with a context word, and adapts the word.
PIPECODER_INLINE int pipecoder_read_word(pipecoder_reader *reader, uint16_t *context) {
    size_t word = *context, is_lps = pipecoder_private_take(reader, word >> 8);
    *context = (uint16_t)pipecoder_private_successor(reader, word & 255, is_lps);
    return (int)((word ^ is_lps) & 1);
}

// As `is_present && pipecoder_read_word(reader, context)`, but with no branch to mispredict: it
// does the work of a bin either way. `context` must point to a word even if there is no bin.
PIPECODER_INLINE int pipecoder_read_word_if(pipecoder_reader *reader, uint16_t *context,
                                            int is_present) {
    size_t word = *context, coder = word >> 8, count = is_present != 0;
    uint64_t queue = reader->queues[coder];
    // Only a shift by one can lose the marker.
    if (PIPECODER_RARELY(queue >> count == 0)) queue = pipecoder_v1_refill(reader, coder);
    reader->queues[coder] = queue >> count;
    size_t next = pipecoder_private_successor(reader, word & 255, (size_t)(queue & 1));
    *context = (uint16_t)pipecoder_private_select(count, next, word);
    return (int)((word ^ queue) & count);
}

// Returns the next bypass bin.
PIPECODER_INLINE int pipecoder_read_bypass(pipecoder_reader *reader) {
    return (int)pipecoder_private_take(reader, 0);
}

// Returns the next `count` bypass bins, from 0 to 32, the first highest.
PIPECODER_INLINE uint32_t pipecoder_read_bypass_bits(pipecoder_reader *reader, uint32_t count) {
    uint64_t queue = reader->queues[0];
    // The marker survives the shift only if the queue holds that many bins.
    if (PIPECODER_RARELY(count > 32 || queue >> count == 0))
        return pipecoder_v1_read_bypass_bits(reader, count);
    reader->queues[0] = queue >> count;
    if (PIPECODER_RARELY(count > 16))
        return (pipecoder_private_reverse(queue) << 16 | pipecoder_private_reverse(queue >> 16)) >>
               (32 - count);
    return pipecoder_private_reverse(queue) >> (16 - count);
}

// Reads a truncated unary prefix: it counts bypass bins equal to `bin`, and takes the other bin
// that ends them. At a count of `most` it stops, and takes no further bin.
PIPECODER_INLINE uint32_t pipecoder_read_bypass_run(pipecoder_reader *reader, int bin,
                                                    uint32_t most) {
    uint64_t queue = reader->queues[0];
    // A run that reaches the marker has not ended in this queue. It then shifts the marker out.
    uint32_t count = pipecoder_private_trailing_zeros((bin ? ~queue : queue) | UINT64_C(1) << 63);
    uint64_t rest = queue >> 1 >> count;
    if (PIPECODER_RARELY(count >= most)) {
        count = most;
        rest = queue >> most;
    }
    if (PIPECODER_RARELY(rest == 0)) return pipecoder_v1_read_bypass_run(reader, bin, most);
    reader->queues[0] = rest;
    return count;
}

// Returns the next terminate bin.
PIPECODER_INLINE int pipecoder_read_terminate(pipecoder_reader *reader) {
    return (int)pipecoder_private_take(reader, reader->terminate_coder);
}

// ---- Writing. A bin is 1 unless it is 0. ----

// The encoder's writer, or NULL for NULL. It lasts until the encoder is finished, reset or freed,
// so fetch it anew for each segment.
PIPECODER_INLINE pipecoder_writer *pipecoder_encoder_writer(pipecoder_encoder *encoder) {
    return pipecoder_v1_writer(encoder);
}

// Codes a bin with a context, and adapts the context.
PIPECODER_INLINE void pipecoder_write(pipecoder_writer *writer, uint8_t *context, int bin) {
    size_t position = writer->position;
    if (PIPECODER_RARELY(position >= PIPECODER_WRITER_SYMBOLS)) {
        pipecoder_v1_write(writer, context, bin);
        return;
    }
    // This is steps[2 * byte + bin]. The bin's part of the address comes first, so that only one
    // indexed load stands between a context and its successor.
    const uint8_t *steps = (const uint8_t *)writer->steps + 2 * (size_t)(bin != 0);
    size_t byte = *context;
    uint8_t next = steps[4 * byte], symbol = steps[4 * byte + 1];
    *context = next;
    writer->symbols[position] = symbol;
    // A store of a byte may alias anything. With this store last, the next bin need not reload it.
    writer->position = (uint32_t)position + 1;
}

// Codes a bin at even odds.
PIPECODER_INLINE void pipecoder_write_bypass(pipecoder_writer *writer, int bin) {
    size_t position = writer->position;
    if (PIPECODER_RARELY(position >= PIPECODER_WRITER_SYMBOLS)) {
        pipecoder_v1_write_bypass_bits(writer, bin != 0, 1);
        return;
    }
    writer->symbols[position] = (uint8_t)((bin != 0) << 7);
    writer->position = (uint32_t)position + 1;
}

// Codes the low `count` bits of `bits`, from 0 to 32, as bypass bins, the highest first.
PIPECODER_INLINE void pipecoder_write_bypass_bits(pipecoder_writer *writer, uint32_t bits,
                                                  uint32_t count) {
    size_t position = writer->position;
    if (PIPECODER_RARELY(position >= PIPECODER_WRITER_SYMBOLS || count > 32)) {
        pipecoder_v1_write_bypass_bits(writer, bits, count);
        return;
    }
    // It stores whole groups of eight, and later calls overwrite the excess.
    uint32_t at_top = (uint32_t)((uint64_t)bits << (32 - count));
    pipecoder_private_spread(&writer->symbols[position], at_top);
    if (count > 8) {
        pipecoder_private_spread(&writer->symbols[position + 8], at_top << 8);
        pipecoder_private_spread(&writer->symbols[position + 16], at_top << 16);
        pipecoder_private_spread(&writer->symbols[position + 24], at_top << 24);
    }
    writer->position = (uint32_t)position + count;
}

// Codes a truncated unary prefix: `count` bypass bins equal to `bin`, and then the other bin unless
// `count` is `most`. A count above `most` is invalid.
PIPECODER_INLINE void pipecoder_write_bypass_run(pipecoder_writer *writer, int bin, uint32_t count,
                                                 uint32_t most) {
    if (PIPECODER_RARELY(count >= 32 || count > most)) {
        pipecoder_v1_write_bypass_run(writer, bin, count, most);
        return;
    }
    uint32_t is_ended = count < most;
    pipecoder_write_bypass_bits(writer, bin ? ~is_ended : is_ended, count + is_ended);
}

// Codes a bin that is nearly always 0, such as an end-of-slice flag.
PIPECODER_INLINE void pipecoder_write_terminate(pipecoder_writer *writer, int bin) {
    size_t position = writer->position;
    if (PIPECODER_RARELY(position >= PIPECODER_WRITER_SYMBOLS)) {
        pipecoder_v1_write_terminate(writer, bin);
        return;
    }
    writer->symbols[position] = (uint8_t)(writer->terminate_coder | (bin != 0) << 7);
    writer->position = (uint32_t)position + 1;
}

#undef PIPECODER_GNU_C
#undef PIPECODER_INLINE
#undef PIPECODER_RARELY
#undef PIPECODER_WRITER_SYMBOLS

#ifdef __cplusplus
} // extern "C"
#endif

#endif // PIPECODER_INLINE_H
