// pipecoder: a PIPE entropy coder, and CABAC's M coder. MIT OR Apache-2.0.
// Generated from the Rust source by capi/header.
//
// A function that returns int gives a negative PIPECODER_* code on failure. A NULL pointer is such
// a failure, unless its count is 0 or the function gives NULL a meaning. Any other pointer must be
// valid for its count, and what one call writes must not overlap its other arguments.

#ifndef PIPECODER_H
#define PIPECODER_H

#include <stddef.h>
#include <stdint.h>

// Success. Every error is negative.
#define PIPECODER_OK 0

// The input ended before the data did.
#define PIPECODER_TRUNCATED -1

// The input is not something that an encoder writes.
#define PIPECODER_CORRUPT -2

// A preset or option is not valid.
#define PIPECODER_INVALID_SETTINGS -3

// A pointer is null, or an argument is out of range.
#define PIPECODER_INVALID_ARGUMENT -4

// A size is past a limit.
#define PIPECODER_LIMIT_EXCEEDED -5

// The output buffer is too small.
#define PIPECODER_OUTPUT_FULL -6

// A worker thread failed, or the library has a fault. Free the object.
#define PIPECODER_INTERNAL -7

// The cost of one bit.
#define PIPECODER_ONE_BIT 32768

// Chunks in the decoder's order.
#define PIPECODER_CHUNKED 0

// Code words in the decoder's order.
#define PIPECODER_INTERLEAVED 1

// Lengths, then each coder's bits.
#define PIPECODER_PARTITIONED 2

// A decoder. One thread at a time may use it.
typedef struct pipecoder_decoder pipecoder_decoder;

// Takes bins: an encoder, a cost counter or a recorder. One thread at a time may use it.
typedef struct pipecoder_encoder pipecoder_encoder;

// PIPE's codes and multiplexer. Threads may share one, and it may be freed while coders that were
// made from it live. Where a function takes a preset, NULL means the M coder.
typedef struct pipecoder_preset pipecoder_preset;

// An engine's cost for each bin. Threads may share one.
typedef struct pipecoder_rates pipecoder_rates;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The cause of this thread's latest error, in UTF-8. It lasts until the thread's next error.
const char *pipecoder_error_message(void);

// The library's version, such as "0.1.0".
const char *pipecoder_version(void);

// Makes a built-in preset: "default", "compact", "fast", "wide" and so on.
int pipecoder_preset_named(const char *name, struct pipecoder_preset **preset);

// Makes a preset from the bytes of a preset file.
int pipecoder_preset_from_json(const uint8_t *json, size_t size, struct pipecoder_preset **preset);

// Changes a preset's multiplexer. A setting of 0 means none; with chunks, a `chunk_bits` and
// `growth` of 0 together mean the default sizes.
int pipecoder_preset_set_mux(struct pipecoder_preset *preset,
                             int kind,
                             uint32_t chunk_bits,
                             uint32_t growth,
                             uint32_t threshold,
                             uint32_t ring);

// Frees a preset, or does nothing with NULL.
void pipecoder_preset_free(struct pipecoder_preset *preset);

// The most bytes that a segment of `bins` bins can take, or SIZE_MAX if that is more.
size_t pipecoder_max_encoded_size(const struct pipecoder_preset *preset, size_t bins);

// A context from an H.264 table's m and n. A context is the byte `state << 1 | mps`, with a state
// from 0 to 62.
uint8_t pipecoder_context_from_h264(int8_t m, int8_t n, int qp);

// A context from an HEVC table's initValue.
uint8_t pipecoder_context_from_hevc(uint8_t init_value, int qp);

// The context nearest to a probability. A probability is that of a 1, in units of 2^-16.
uint8_t pipecoder_context_from_probability(uint16_t probability);

// Adapts a context to a bin, as coding it would.
int pipecoder_context_update(uint8_t *context, int bin);

// Makes an engine's rates. It takes about a millisecond.
int pipecoder_rates_new(const struct pipecoder_preset *preset, struct pipecoder_rates **rates);

// Returns the cost of a bin with a context, in units of 1 / PIPECODER_ONE_BIT, or an error.
int32_t pipecoder_cost(const struct pipecoder_rates *rates, uint8_t context, int bin);

// Returns the cost of a bin with a probability, or an error.
int32_t pipecoder_cost_with(const struct pipecoder_rates *rates, uint16_t probability, int bin);

// Frees rates, or does nothing with NULL.
void pipecoder_rates_free(struct pipecoder_rates *rates);

// Makes an encoder that writes segments back to back into `buffer`, which must last until the
// encoder is reset or freed. PIPE uses up to `threads` threads, the caller's included.
int pipecoder_encoder_new(const struct pipecoder_preset *preset,
                          uint8_t *buffer,
                          size_t capacity,
                          uint32_t threads,
                          struct pipecoder_encoder **encoder);

// Makes an encoder that only adds up costs. It copies the rates.
int pipecoder_counter_new(const struct pipecoder_rates *rates, struct pipecoder_encoder **encoder);

// Makes an encoder that keeps its bins.
int pipecoder_recorder_new(struct pipecoder_encoder **encoder);

// Forgets all bins and errors, and starts afresh on `buffer`. Counters and recorders need none.
int pipecoder_encoder_reset(struct pipecoder_encoder *encoder, uint8_t *buffer, size_t capacity);

// Forces PIPE's kernel "portable", "avx2" or "avx512". It changes speed only.
int pipecoder_encoder_set_kernel(struct pipecoder_encoder *encoder, const char *name);

// Frees an encoder, or does nothing with NULL.
void pipecoder_encoder_free(struct pipecoder_encoder *encoder);

// Codes a bin with a context, and adapts the context. Like all calls that code bins, it fails only
// for a bad argument, and then codes nothing; a full buffer shows at the finish.
int pipecoder_encode(struct pipecoder_encoder *encoder, uint8_t *context, int bin);

// Codes a bin with a probability.
int pipecoder_encode_with(struct pipecoder_encoder *encoder, uint16_t probability, int bin);

// Codes a bin at even odds.
int pipecoder_encode_bypass(struct pipecoder_encoder *encoder, int bin);

// Codes the low `count` bits of `bits`, up to 32, as bypass bins, the highest first.
int pipecoder_encode_bypass_bits(struct pipecoder_encoder *encoder, uint32_t bits, uint32_t count);

// Codes a bin that is nearly always 0, such as an end-of-slice flag.
int pipecoder_encode_terminate(struct pipecoder_encoder *encoder, int bin);

// Codes `count` bins, each 0 or 1, with a probability each.
int pipecoder_encode_batch(struct pipecoder_encoder *encoder,
                           const uint16_t *probabilities,
                           const uint8_t *bins,
                           size_t count);

// Codes `count` bins, each 0 or 1, with the context of its index, and adapts the contexts.
int pipecoder_encode_indexed(struct pipecoder_encoder *encoder,
                             uint8_t *contexts,
                             size_t context_count,
                             const uint16_t *indices,
                             const uint8_t *bins,
                             size_t count);

// Ends the segment, and stores its length in `size` unless that is NULL. A counter stores the
// expected length and goes back to zero; a recorder stores 0.
int pipecoder_encoder_finish(struct pipecoder_encoder *encoder, size_t *size);

// Returns a counter's cost so far, in units of 1 / PIPECODER_ONE_BIT, or an error.
int64_t pipecoder_counter_cost(const struct pipecoder_encoder *counter);

// Repeats a recorder's calls on another encoder, and stores the bytes of the segments that they
// finished in `size` unless that is NULL.
int pipecoder_recorder_replay(const struct pipecoder_encoder *recorder,
                              struct pipecoder_encoder *encoder,
                              size_t *size);

// Writes a recorder's bins as a trace file. Unless `size` is NULL it gets the file's length, also
// when the buffer is too small.
int pipecoder_recorder_save(const struct pipecoder_encoder *recorder,
                            uint8_t *buffer,
                            size_t capacity,
                            size_t *size);

// Makes a decoder of the segments at the start of `data`, which must last until the decoder is
// reset or freed. It needs no padding. PIPE uses up to `threads` threads, the caller's included.
int pipecoder_decoder_new(const struct pipecoder_preset *preset,
                          const uint8_t *data,
                          size_t size,
                          uint32_t threads,
                          struct pipecoder_decoder **decoder);

// Forgets any error, and starts afresh on `data`.
int pipecoder_decoder_reset(struct pipecoder_decoder *decoder, const uint8_t *data, size_t size);

// Forces PIPE's kernel "portable", "avx2" or "avx512". It changes speed only.
int pipecoder_decoder_set_kernel(struct pipecoder_decoder *decoder, const char *name);

// Frees a decoder, or does nothing with NULL.
void pipecoder_decoder_free(struct pipecoder_decoder *decoder);

// Returns the next bin with a context, and adapts the context. Like all calls that decode bins, it
// fails only for a bad argument. Bad data gives arbitrary bins and shows in the decoder's status.
int pipecoder_decode(struct pipecoder_decoder *decoder, uint8_t *context);

// Returns the next bin with a probability.
int pipecoder_decode_with(struct pipecoder_decoder *decoder, uint16_t probability);

// Returns the next bypass bin.
int pipecoder_decode_bypass(struct pipecoder_decoder *decoder);

// Returns the next `count` bypass bins, up to 32, the first highest.
int64_t pipecoder_decode_bypass_bits(struct pipecoder_decoder *decoder, uint32_t count);

// Returns the next terminate bin.
int pipecoder_decode_terminate(struct pipecoder_decoder *decoder);

// Decodes `count` bins with a probability each.
int pipecoder_decode_batch(struct pipecoder_decoder *decoder,
                           const uint16_t *probabilities,
                           uint8_t *bins,
                           size_t count);

// Decodes `count` bins, each with the context of its index, and adapts the contexts.
int pipecoder_decode_indexed(struct pipecoder_decoder *decoder,
                             uint8_t *contexts,
                             size_t context_count,
                             const uint16_t *indices,
                             uint8_t *bins,
                             size_t count);

// The first error in the data so far. A loop whose end depends on decoded bins must poll it.
int pipecoder_decoder_status(struct pipecoder_decoder *decoder);

// Ends the segment, and stores its length in `size` unless that is NULL.
int pipecoder_decoder_finish(struct pipecoder_decoder *decoder, size_t *size);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* PIPECODER_H */
