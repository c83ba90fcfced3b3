// The calls of parsers/ on FFmpeg's own CABAC, so that it gets every change that PIPE gets.

#include "libavcodec/cabac_functions.h"

// H.264's significance map stays with FFmpeg's assembly, which is faster on CABAC than ours.
#define KEEPS_ASSEMBLY ARCH_X86

typedef uint8_t context;
typedef CABACContext engine;
#define engine_of(cabac) (cabac)
#define new_context(byte) (byte)
#define read_bin get_cabac_inline
#define read_bypass get_cabac_bypass

// FFmpeg keeps the offset in `low` from bit 17 up. Below it are the bits read ahead, and then a
// marker.
enum { OFFSET_SHIFT = 17, AHEAD = 0xFFFF };

// Bypass bins are the digits of a long division of the offset by the range, so one division gives
// up to 16 of them.
static av_always_inline unsigned divide_bypass_bits(CABACContext *cabac, unsigned count) {
    uint64_t low = (uint64_t)cabac->low << count;
    if (!(low & AHEAD)) {
        // The marker has passed bit 15. Two more bytes and a new marker replace it.
        int64_t more = (cabac->bytestream[0] << 9 | cabac->bytestream[1] << 1) - AHEAD;
        low += (uint64_t)more << (__builtin_ctzll(low) - 16);
        cabac->bytestream += 2;
    }
    unsigned bins = (uint32_t)(low >> OFFSET_SHIFT) / (uint32_t)cabac->range;
    cabac->low = low - ((uint64_t)(bins * cabac->range) << OFFSET_SHIFT);
    return bins;
}

static av_always_inline unsigned read_bypass_bits(CABACContext *cabac, unsigned count) {
    if (__builtin_expect(count <= 16, 1)) return divide_bypass_bits(cabac, count);
    unsigned high = divide_bypass_bits(cabac, count - 16);
    return high << 16 | divide_bypass_bits(cabac, 16);
}

// It divides on a copy to see the run's length, and then takes that many bins.
static av_always_inline unsigned read_ones(CABACContext *cabac, unsigned most) {
    CABACContext ahead = *cabac;
    unsigned count = __builtin_clz(~(divide_bypass_bits(&ahead, 16) << 16));
    if (__builtin_expect(count < FFMIN(most, 16), 1)) {
        divide_bypass_bits(cabac, count + 1);
        return count;
    }
    for (count = 0; count < most && get_cabac_bypass(cabac);) count++;
    return count;
}

// Decoding on a copy and selecting the result avoids this branch too, and takes half as long again.
#define read_bin_if(cabac, context, is_present) ((is_present) && get_cabac_inline(cabac, context))
