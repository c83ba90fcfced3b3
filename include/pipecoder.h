// pipecoder: a PIPE entropy coder, and CABAC's M coder. MIT OR Apache-2.0.
// Generated from the Rust source by capi/header.
//
// A function that returns int gives a negative PIPECODER_* code on failure. A NULL pointer is such
// a failure, unless its count is 0 or the function gives NULL a meaning. Any other pointer must be
// valid for its count, and what one call writes must not overlap its other arguments.
// Threads do not survive a fork: in the child, a coder with workers gives PIPECODER_INTERNAL, and
// can be freed.
//
// pipecoder_inline.h has faster calls for single bins.

#ifndef PIPECODER_H
#define PIPECODER_H

#include <stddef.h>
#include <stdint.h>

// This header's version. pipecoder_version gives that of the library.
#define PIPECODER_VERSION "0.1.1"
#define PIPECODER_VERSION_MAJOR 0
#define PIPECODER_VERSION_MINOR 1
#define PIPECODER_VERSION_PATCH 1
#define PIPECODER_VERSION_NUMBER \
  (PIPECODER_VERSION_MAJOR * 1000000 + PIPECODER_VERSION_MINOR * 1000 + PIPECODER_VERSION_PATCH)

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

// A callback reported a failure.
#define PIPECODER_IO -8

// The cost of one bit.
#define PIPECODER_ONE_BIT 32768

// Chunks in the decoder's order.
#define PIPECODER_CHUNKED 0

// Code words in the decoder's order.
#define PIPECODER_INTERLEAVED 1

// Lengths, then each coder's bits.
#define PIPECODER_PARTITIONED 2

// The types of an array's values. The bytes depend on the numbers, and not on their type.
#define PIPECODER_INT8 1

// For values and for classes.
#define PIPECODER_UINT8 2

// For values.
#define PIPECODER_INT16 3

// For values and for classes.
#define PIPECODER_UINT16 4

// For values.
#define PIPECODER_INT32 5

// The fast layout, which codes thousands of values at once. The decoder's calls must have the
// counts of the encoder's.
#define PIPECODER_LAYOUT_BLOCKS 0

// The layout in the values' order, which is slower. The decoder may ask for any number of values
// at a time, as an autoregressive model must.
#define PIPECODER_LAYOUT_SEQUENTIAL 1

// Decodes a segment's arrays, and keeps its buffers. One thread at a time may use it.
typedef struct pipecoder_array_decoder pipecoder_array_decoder;

// Codes several arrays into a segment, and keeps its buffers. One thread at a time may use it.
typedef struct pipecoder_array_encoder pipecoder_array_encoder;

// A decoder. One thread at a time may use it.
typedef struct pipecoder_decoder pipecoder_decoder;

// Takes bins: an encoder, a cost counter or a recorder. One thread at a time may use it.
typedef struct pipecoder_encoder pipecoder_encoder;

// A distribution of integers for each class. Every value can be coded under every model; an
// unlikely one just costs more. Threads may share one.
typedef struct pipecoder_model pipecoder_model;

// PIPE's codes and multiplexer. Threads may share one, and it may be freed while coders that were
// made from it live. Where a function takes a preset, NULL means the M coder.
typedef struct pipecoder_preset pipecoder_preset;

// An engine's cost for each bin. Threads may share one.
typedef struct pipecoder_rates pipecoder_rates;

// Turns scales into classes. Threads may share one.
typedef struct pipecoder_scale_table pipecoder_scale_table;

// Takes all of an encoder's next `size` bytes, which last only for the call. It returns 0, or a
// negative number for a failure. It runs on the encoder's caller's thread, and must not throw, or
// use that encoder or anything else that the running call was given.
typedef int (*pipecoder_output_callback)(void *user, const uint8_t *data, size_t size);

// Lends a decoder the next piece of its input: it stores the address in `data`, and returns the
// size, 0 at the end of the input, or a negative number for a failure. It waits until it has at
// least a byte. The piece must last until the next call, or until the decoder is reset or freed.
// It runs on the decoder's caller's thread, and must not throw, or use that decoder or anything
// else that the running call was given.
typedef ptrdiff_t (*pipecoder_input_callback)(void *user, const uint8_t **data);

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The cause of this thread's latest error, in UTF-8. It lasts until the thread's next error.
const char *pipecoder_error_message(void);

// The library's version, such as "0.1.0".
const char *pipecoder_version(void);

// Makes a built-in preset: "default", "compact", "fast", "stream", "wide" and so on.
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

// Gives a preset's chunks a ring that turns once in `period` bins, as "stream" has. No chunk then
// stays open for more than three periods. It replaces a ring of slots.
int pipecoder_preset_set_bin_ring(struct pipecoder_preset *preset, uint32_t period);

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
// encoder is reset or freed. PIPE uses up to `threads` threads, from 1 to 256, the caller's
// included.
int pipecoder_encoder_new(const struct pipecoder_preset *preset,
                          uint8_t *buffer,
                          size_t capacity,
                          uint32_t threads,
                          struct pipecoder_encoder **encoder);

// Forgets all bins and errors, and starts afresh on `buffer`. Counters and recorders need none.
int pipecoder_encoder_reset(struct pipecoder_encoder *encoder, uint8_t *buffer, size_t capacity);

// Forgets all bins and errors, and from now on hands the bytes to `callback` as they become final.
// With a ring or the M coder that happens inside a segment, and otherwise at its end.
int pipecoder_encoder_reset_callback(struct pipecoder_encoder *encoder,
                                     pipecoder_output_callback callback,
                                     void *user);

// Forces PIPE's kernel "portable", "shuffle", "avx2" or "avx512". It changes speed only.
int pipecoder_encoder_set_kernel(struct pipecoder_encoder *encoder, const char *name);

// Frees an encoder, or does nothing with NULL.
void pipecoder_encoder_free(struct pipecoder_encoder *encoder);

// Ends the segment, and stores its length in `size` unless that is NULL. A counter stores the
// expected length and goes back to zero; a recorder stores 0.
int pipecoder_encoder_finish(struct pipecoder_encoder *encoder, size_t *size);

// Gives the output all bytes that are ready, without ending the segment or changing its bytes.
// With the preset "stream", a decoder can then decode all but the latest bins. Unless `size` is
// NULL, it gets the number of final bytes since the last reset, which for a counter or recorder is
// 0.
int pipecoder_encoder_send_ready(struct pipecoder_encoder *encoder, uint64_t *size);

// Frees the memory that a PIPE encoder keeps from earlier segments. It changes no bytes.
int pipecoder_encoder_shrink_to_fit(struct pipecoder_encoder *encoder);

// Codes a bin with a context, and adapts the context. Like all calls that code bins, it fails only
// for a bad argument, and then codes nothing; a full buffer shows at the finish.
int pipecoder_encode(struct pipecoder_encoder *encoder, uint8_t *context, int bin);

// Codes a bin with a probability.
int pipecoder_encode_with(struct pipecoder_encoder *encoder, uint16_t probability, int bin);

// Codes a bin at even odds.
int pipecoder_encode_bypass(struct pipecoder_encoder *encoder, int bin);

// Codes the low `count` bits of `bits`, up to 32, as bypass bins, the highest first.
int pipecoder_encode_bypass_bits(struct pipecoder_encoder *encoder, uint32_t bits, uint32_t count);

// Codes a truncated unary prefix: `count` bypass bins equal to `bin`, and then the other bin
// unless `count` is `most`. A count above `most` is refused.
int pipecoder_encode_bypass_run(struct pipecoder_encoder *encoder,
                                int bin,
                                uint32_t count,
                                uint32_t most);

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

// Makes an encoder that only adds up costs. It copies the rates.
int pipecoder_counter_new(const struct pipecoder_rates *rates, struct pipecoder_encoder **encoder);

// Makes an encoder that keeps its bins.
int pipecoder_recorder_new(struct pipecoder_encoder **encoder);

// Returns a counter's cost so far, in units of 1 / PIPECODER_ONE_BIT, or an error.
int64_t pipecoder_counter_cost(const struct pipecoder_encoder *counter);

// Repeats a recorder's calls on another encoder, and stores the bytes of the segments that they
// finished in `size` unless that is NULL. A replay onto the recorder itself is refused.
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
// reset or freed. It needs no padding. `threads` is as for the encoder.
int pipecoder_decoder_new(const struct pipecoder_preset *preset,
                          const uint8_t *data,
                          size_t size,
                          uint32_t threads,
                          struct pipecoder_decoder **decoder);

// Forgets any error, and starts afresh on `data`.
int pipecoder_decoder_reset(struct pipecoder_decoder *decoder, const uint8_t *data, size_t size);

// Forgets any error and any unread bytes, and from now on gets its input from `callback`. It calls
// that only when it cannot go on without another byte of the segment.
int pipecoder_decoder_reset_callback(struct pipecoder_decoder *decoder,
                                     pipecoder_input_callback callback,
                                     void *user);

// Forces PIPE's kernel "portable", "shuffle", "avx2" or "avx512". It changes speed only.
int pipecoder_decoder_set_kernel(struct pipecoder_decoder *decoder, const char *name);

// Frees a decoder, or does nothing with NULL.
void pipecoder_decoder_free(struct pipecoder_decoder *decoder);

// The first error in the data so far. A loop whose end depends on decoded bins must poll it.
int pipecoder_decoder_status(struct pipecoder_decoder *decoder);

// Ends the segment, and stores its length in `size` unless that is NULL.
int pipecoder_decoder_finish(struct pipecoder_decoder *decoder, size_t *size);

// After a finish, returns how many bytes follow the segment: at the end of the data, or of the
// piece that the callback gave last.
int64_t pipecoder_decoder_unread(struct pipecoder_decoder *decoder);

// Frees the memory that a PIPE decoder keeps from earlier segments.
int pipecoder_decoder_shrink_to_fit(struct pipecoder_decoder *decoder);

// Returns the next bin with a context, and adapts the context. Like all calls that decode bins, it
// fails only for a bad argument. Bad data gives arbitrary bins and shows in the decoder's status.
int pipecoder_decode(struct pipecoder_decoder *decoder, uint8_t *context);

// Returns the next bin with a probability.
int pipecoder_decode_with(struct pipecoder_decoder *decoder, uint16_t probability);

// Returns the next bypass bin.
int pipecoder_decode_bypass(struct pipecoder_decoder *decoder);

// Returns the next `count` bypass bins, up to 32, the first highest.
int64_t pipecoder_decode_bypass_bits(struct pipecoder_decoder *decoder, uint32_t count);

// Returns a truncated unary prefix: it counts bypass bins equal to `bin`, and takes the other bin
// that ends them. At a count of `most` it stops, and takes no further bin.
int64_t pipecoder_decode_bypass_run(struct pipecoder_decoder *decoder, int bin, uint32_t most);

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

// Makes a model with a class for each scale: a Gaussian with mean 0 and that standard deviation.
int pipecoder_model_gaussian(const double *scales,
                             size_t class_count,
                             struct pipecoder_model **model);

// Makes a model with a class for each scale: the density exp(-|x| / scale), rounded to integers.
int pipecoder_model_laplace(const double *scales,
                            size_t class_count,
                            struct pipecoder_model **model);

// Makes a model with a class for each scale, in which the integer v has the weight exp(-|v| /
// scale).
int pipecoder_model_two_sided_geometric(const double *scales,
                                        size_t class_count,
                                        struct pipecoder_model **model);

// Makes a model from a table of frequencies for each class. The tables lie back to back, and that
// of class c has `lengths[c]` entries, for the values from `first_values[c]` on.
int pipecoder_model_from_frequencies(const uint32_t *frequencies,
                                     const size_t *lengths,
                                     const int32_t *first_values,
                                     size_t class_count,
                                     struct pipecoder_model **model);

// Makes a model from CompressAI's tables. `cdfs` has a row of `row_length` entries for each class,
// of which the first `lengths[c]` count.
int pipecoder_model_from_cdfs(const int32_t *cdfs,
                              size_t row_length,
                              const int32_t *lengths,
                              const int32_t *offsets,
                              size_t class_count,
                              struct pipecoder_model **model);

// Makes the model that suits an array. The decoder needs it too: send its bytes.
//
// Here and below, an array is `count` values, each with a class that both sides know. NULL for
// `classes` means class 0 throughout.
int pipecoder_model_fit(const void *values,
                        int value_type,
                        const void *classes,
                        int class_type,
                        size_t count,
                        struct pipecoder_model **model);

// Makes the model under which both sides learn each class from the segment's values so far.
int pipecoder_model_adaptive(struct pipecoder_model **model);

// Makes a model from exactly the bytes that pipecoder_model_to_bytes wrote.
int pipecoder_model_from_bytes(const uint8_t *data, size_t size, struct pipecoder_model **model);

// Writes a model's bytes. Unless `size` is NULL it gets their number, also when the buffer is too
// small.
int pipecoder_model_to_bytes(const struct pipecoder_model *model,
                             uint8_t *buffer,
                             size_t capacity,
                             size_t *size);

// Returns the number of a model's classes, or an error.
int32_t pipecoder_model_class_count(const struct pipecoder_model *model);

// Returns 1 for the adaptive model, 0 for another, or an error.
int pipecoder_model_is_adaptive(const struct pipecoder_model *model);

// Returns the number of bytes that pipecoder_array_encode would write, or an error. Unlike the
// cost of a bin, it is in whole bytes.
int64_t pipecoder_model_cost(const struct pipecoder_model *model,
                             const void *values,
                             int value_type,
                             const void *classes,
                             int class_type,
                             size_t count);

// Frees a model, or does nothing with NULL.
void pipecoder_model_free(struct pipecoder_model *model);

// Makes a table of positive, finite, rising scales.
int pipecoder_scale_table_new(const float *scales,
                              size_t class_count,
                              struct pipecoder_scale_table **table);

// Gives each of `count` scales a class: that of the table's first entry that is at least as large,
// or else the last. A NaN is an error.
int pipecoder_scale_table_classify(const struct pipecoder_scale_table *table,
                                   const float *scales,
                                   void *classes,
                                   int class_type,
                                   size_t count);

// Frees a table of scales, or does nothing with NULL.
void pipecoder_scale_table_free(struct pipecoder_scale_table *table);

// Codes one array as a segment, without its model and classes. A large array uses all cores.
//
// Unless `size` is NULL it gets the segment's length, also when the buffer is too small.
// pipecoder_model_cost tells that length beforehand, and a pipecoder_array_encoder needs no
// buffer.
int pipecoder_array_encode(const void *values,
                           int value_type,
                           const void *classes,
                           int class_type,
                           size_t count,
                           const struct pipecoder_model *model,
                           uint8_t *buffer,
                           size_t capacity,
                           size_t *size);

// Decodes a segment of one array from the start of `data`, and stores its length in `segment_size`
// unless that is NULL.
int pipecoder_array_decode(const uint8_t *data,
                           size_t size,
                           void *values,
                           int value_type,
                           const void *classes,
                           int class_type,
                           size_t count,
                           const struct pipecoder_model *model,
                           size_t *segment_size);

// Makes an encoder of arrays, with one of the PIPECODER_LAYOUT_* numbers. A call on a large array
// uses up to `threads` threads, or with 0 one for each core. The bytes are the same for any
// number.
int pipecoder_array_encoder_new(int layout,
                                uint32_t threads,
                                struct pipecoder_array_encoder **encoder);

// Adds an array to the segment. If it fails, it adds nothing.
int pipecoder_array_encoder_encode(struct pipecoder_array_encoder *encoder,
                                   const void *values,
                                   int value_type,
                                   const void *classes,
                                   int class_type,
                                   size_t count,
                                   const struct pipecoder_model *model);

// Ends the segment, and stores where its bytes are and their number. They belong to the encoder,
// and last until its next finish or until it is freed. The next array starts a new segment.
int pipecoder_array_encoder_finish(struct pipecoder_array_encoder *encoder,
                                   const uint8_t **data,
                                   size_t *size);

// Forgets the arrays since the last finish.
int pipecoder_array_encoder_reset(struct pipecoder_array_encoder *encoder);

// Frees an encoder of arrays, or does nothing with NULL.
void pipecoder_array_encoder_free(struct pipecoder_array_encoder *encoder);

// Makes a decoder of the array segments at the start of `data`, which must last until the decoder
// is reset or freed. It finds the layout in the bytes. `threads` is as for the encoder.
int pipecoder_array_decoder_new(const uint8_t *data,
                                size_t size,
                                uint32_t threads,
                                struct pipecoder_array_decoder **decoder);

// Forgets any error, and starts afresh on `data`.
int pipecoder_array_decoder_reset(struct pipecoder_array_decoder *decoder,
                                  const uint8_t *data,
                                  size_t size);

// Decodes the segment's next `count` values, given the encoder's classes and model. An error in
// the data stays until a reset. A segment has no checksum, so damage can also give other values.
int pipecoder_array_decoder_decode(struct pipecoder_array_decoder *decoder,
                                   void *values,
                                   int value_type,
                                   const void *classes,
                                   int class_type,
                                   size_t count,
                                   const struct pipecoder_model *model);

// Checks that the segment has been decoded whole, and stores its length in `size` unless that is
// NULL. The next call starts on the segment behind it.
int pipecoder_array_decoder_finish(struct pipecoder_array_decoder *decoder, size_t *size);

// Frees a decoder of arrays, or does nothing with NULL.
void pipecoder_array_decoder_free(struct pipecoder_array_decoder *decoder);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* PIPECODER_H */
