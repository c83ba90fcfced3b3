// H.264's residual_block_cabac (7.3.5.3.3), written to spare mispredicted branches. h264.sed puts
// it into FFmpeg, which still chooses the contexts of each kind of block and keeps the books.

// Lists the places of the coefficients that are not 0, and returns their number. The maps give each
// place's context, which is the place itself where they are NULL.
static av_always_inline int read_places(engine *bins, int size, int *places, context *significant,
                                        const uint8_t *significant_map, context *last,
                                        const uint8_t *last_map) {
    int count = 0;
    for (int place = 0; place < size - 1; place++) {
        int is_significant =
            read_bin(bins, &significant[significant_map ? significant_map[place] : place]);
        // The next place overwrites this one unless the flag is set.
        places[count] = place;
        count += is_significant;
        if (read_bin_if(bins, &last[last_map ? last_map[place] : place], is_significant))
            return count;
    }
    places[count] = size - 1;
    return count + 1;
}

// Reads the levels and signs, from the last place to the first. `scales` is NULL for DC blocks.
static av_always_inline void read_levels(engine *bins, context *level_contexts, int most_greater,
                                         const int *places, int count, const uint8_t *scan,
                                         const uint32_t *scales, void *block, size_t width) {
    // The standard's two increments. The first is 0 once any level has been above 1.
    int first = 1, greater = 0;
    do {
        int at = scan[places[--count]];
        unsigned is_above_1 = read_bin(bins, &level_contexts[first]), level = 1 + is_above_1;
        // The rest of the unary part uses one context, which a local keeps in a register. Most
        // levels are 1 or 2, and those take no branch.
        context unary = level_contexts[5 + greater];
        if (read_bin_if(bins, &unary, is_above_1)) {
            for (level = 3; level < 15 && read_bin(bins, &unary);) level++;
            if (level == 15) {
                unsigned length = read_ones(bins, 24);
                level = 14 + (1u << length) + read_bypass_bits(bins, length);
            }
        }
        level_contexts[5 + greater] = unary;
        greater += is_above_1 & (greater < most_greater);
        first = (first + (first - 1u < 3)) & (is_above_1 - 1);

        unsigned sign = -read_bypass(bins);
        int value = (level ^ sign) - sign;
        if (scales) value = (int)(value * scales[at] + 32) >> 6;
        if (width == 2) ((int16_t *)block)[at] = value;
        else ((int32_t *)block)[at] = value;
    } while (count);
}

// These take the places of FFmpeg's own, and use its variables.
#if KEEPS_ASSEMBLY
#include "libavcodec/x86/h264_cabac.c"
#else
#define decode_significance(cabac, size, significant, places, to_last) \
    read_places(engine_of(cabac), size, places, significant, NULL, (significant) + (to_last), NULL)
#define decode_significance_8x8(cabac, significant, places, last, map) \
    read_places(engine_of(cabac), 64, places, significant, map, last,  \
                ff_h264_last_coeff_flag_offset_8x8)
#endif
#define READ_LEVELS(type)                                                                \
    read_levels(engine_of(CC), abs_level_m1_ctx_base, 4 - chroma422, index, coeff_count, \
                scantable, is_dc ? NULL : qmul, block, sizeof(type));
