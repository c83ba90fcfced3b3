// The sub-blocks of HEVC's residual_coding (7.3.8.11), written to spare mispredicted branches:
// flags are collected and acted on afterwards, and bypass bins are taken many at a time. hevc.sed
// puts it into FFmpeg, whose own loop keeps the blocks with scaling lists or range extensions.

typedef struct {
    int log2_size, is_chroma, scan;
    // The scan position of the last coefficient that is not 0.
    int last;
    // By scan position: a sub-block's place in the block, and a coefficient's in a sub-block.
    const uint8_t *sub_x, *sub_y, *x, *y;
    int may_hide_signs;
    // A lossless block has a scale of 1, and no rounding or shift.
    int64_t scale;
    int rounding, shift;
    int16_t *coefficients;
} transform_block;

// sigCtx (9.3.4.2.5) by scan, pattern and scan position. A pattern has a bit for a coded sub-block
// to the right and one for below, or it is that of 4x4 blocks.
enum { PATTERN_4X4 = 4 };
static uint8_t significance_increments[3][5][16];

__attribute__((constructor)) static void fill_significance_increments(void) {
    // Table 9-50, with a value for the last place, which never has a flag.
    static const uint8_t small[4][4] = {{0, 1, 4, 5}, {2, 3, 4, 5}, {6, 6, 8, 8}, {7, 7, 8, 8}};
    for (int scan = 0; scan < 3; scan++) {
        for (int n = 0; n < 16; n++) {
            int x = scan == SCAN_DIAG    ? ff_hevc_diag_scan4x4_x[n]
                    : scan == SCAN_HORIZ ? n % 4
                                         : n / 4;
            int y = scan == SCAN_DIAG    ? ff_hevc_diag_scan4x4_y[n]
                    : scan == SCAN_HORIZ ? n / 4
                                         : n % 4;
            int by_pattern[5] = {(x + y == 0) + (x + y < 3), FFMAX(2 - y, 0), FFMAX(2 - x, 0), 2,
                                 small[y][x]};
            for (int pattern = 0; pattern < 5; pattern++)
                significance_increments[scan][pattern][n] = by_pattern[pattern];
        }
    }
}

// Lists the scan positions of a sub-block's coefficients that are not 0, the highest first, and
// returns their number. With `is_flagged` there is known to be one.
static av_always_inline int read_positions(engine *bins, const transform_block *block,
                                           int sub_block, int pattern, int is_flagged,
                                           uint8_t *positions) {
    context *plane = &contexts[elem_offset[SIGNIFICANT_COEFF_FLAG] + 27 * block->is_chroma],
            *set = plane;
    if (block->log2_size == 2) pattern = PATTERN_4X4;
    else if (block->is_chroma) set += block->log2_size == 3 ? 9 : 12;
    else
        set += (sub_block ? 3 : 0) + (block->log2_size > 3       ? 21
                                      : block->scan == SCAN_DIAG ? 9
                                                                 : 15);
    const uint8_t *increments = significance_increments[block->scan][pattern];

    int count = 0, n = 15;
    if (sub_block == block->last >> 4) {
        positions[count++] = n = block->last & 15;
        if (n-- == 0) return 1;
    }
    for (; n > 0; n--) {
        // The next position overwrites this one unless the flag is set.
        positions[count] = n;
        count += read_bin(bins, &set[increments[n]]);
    }
    positions[count] = 0;
    if (is_flagged && count == 0) return 1;
    return count + read_bin(bins, sub_block ? &set[increments[0]] : plane);
}

// coeff_abs_level_remaining (9.3.3.11): a Rice code that turns into Exp-Golomb after four ones.
static av_always_inline unsigned read_remainder(engine *bins, unsigned rice) {
    // 18 ones already give a level past 16 bits.
    unsigned ones = read_ones(bins, 20), growth = FFMAX(ones, 3) - 3;
    return ((ones - growth + (1u << growth) - 1) << rice) + read_bypass_bits(bins, rice + growth);
}

// Reads the sizes of `count` levels, and their signs, which it returns with the first in bit 15.
// `follows_greater` tells whether the sub-block before had a flag for a level above 1, and is
// updated.
static av_always_inline unsigned read_levels(engine *bins, int is_chroma, int set, int count,
                                             int hides_sign, int *follows_greater,
                                             unsigned *levels) {
    set += *follows_greater;
    context *above_1 =
        &contexts[elem_offset[COEFF_ABS_LEVEL_GREATER1_FLAG] + 16 * is_chroma + 4 * set];
    int flagged = FFMIN(count, 8), i = 0;
    // A bit for each level that has a remainder, as all after the eighth have.
    unsigned open = ((1u << count) - 1) & ~255u;
    for (int j = 0; j < 16; j++) levels[j] = 1;

    while (i < flagged && !read_bin(bins, &above_1[FFMIN(i + 1, 3)])) i++;
    *follows_greater = i < flagged;
    if (i < flagged) {
        // From the first level above 1 on, one context serves, which a local keeps in a register.
        int first = i;
        context later = above_1[0];
        while (++i < flagged) {
            unsigned bin = read_bin(bins, &later);
            levels[i] = 1 + bin;
            open |= bin << i;
        }
        above_1[0] = later;
        unsigned bin = read_bin(
            bins, &contexts[elem_offset[COEFF_ABS_LEVEL_GREATER2_FLAG] + 4 * is_chroma + set]);
        levels[first] = 2 + bin;
        open |= bin << first;
    }
    unsigned signs = read_bypass_bits(bins, count - hides_sign) << (16 - count + hides_sign);

    for (unsigned rice = 0; open; open &= open - 1) {
        unsigned level = levels[__builtin_ctz(open)] += read_remainder(bins, rice);
        rice += (level > 3u << rice) & (rice < 4);
    }
    if (hides_sign) {
        unsigned sum = 0;
        for (int j = 0; j < count; j++) sum += levels[j];
        signs |= (sum & 1) << (16 - count);
    }
    return signs;
}

static av_always_inline void read_sub_blocks(engine *bins, const transform_block *block) {
    // A bit for each coded sub-block, eight to a row.
    uint64_t coded = 0;
    int follows_greater = 0;
    for (int sub_block = block->last >> 4; sub_block >= 0; sub_block--) {
        int sub_x = block->sub_x[sub_block], sub_y = block->sub_y[sub_block],
            bit = 8 * sub_y + sub_x;
        int pattern = (sub_x < 7 & coded >> bit >> 1) | (coded >> bit >> 7 & 2);
        int is_flagged = sub_block > 0 && sub_block < block->last >> 4;
        context *flags =
            &contexts[elem_offset[SIGNIFICANT_COEFF_GROUP_FLAG] + 2 * block->is_chroma];
        if (is_flagged && !read_bin(bins, &flags[pattern != 0])) continue;
        coded |= UINT64_C(1) << bit;

        uint8_t positions[16];
        unsigned levels[16];
        int count = read_positions(bins, block, sub_block, pattern, is_flagged, positions);
        if (count == 0) continue;
        int hides_sign = block->may_hide_signs & (positions[0] - positions[count - 1] > 3);
        int set = sub_block > 0 && !block->is_chroma ? 2 : 0;
        unsigned signs =
            read_levels(bins, block->is_chroma, set, count, hides_sign, &follows_greater, levels);

        int16_t *corner = block->coefficients + 4 * ((sub_y << block->log2_size) + sub_x);
        for (int i = 0; i < count; i++, signs <<= 1) {
            int64_t sign = -(int64_t)(signs >> 15 & 1), level = (levels[i] ^ sign) - sign;
            int64_t value = (level * block->scale + block->rounding) >> block->shift;
            corner[(block->y[positions[i]] << block->log2_size) + block->x[positions[i]]] =
                value == (int16_t)value ? value
                : value < 0             ? INT16_MIN
                                        : INT16_MAX;
        }
    }
}

// This stands before FFmpeg's loop over the sub-blocks, uses its variables, and leaves it nothing
// to do.
#define READ_SUB_BLOCKS                                                                 \
    if (!s->ps.sps->sps_range_extension_flag && !s->ps.sps->scaling_list_enable_flag) { \
        int is_lossless = lc->cu.cu_transquant_bypass_flag;                             \
        transform_block block = {                                                       \
            log2_trafo_size,                                                            \
            c_idx > 0,                                                                  \
            scan_idx,                                                                   \
            num_coeff - 1,                                                              \
            scan_x_cg,                                                                  \
            scan_y_cg,                                                                  \
            scan_x_off,                                                                 \
            scan_y_off,                                                                 \
            s->ps.pps->sign_data_hiding_flag && !is_lossless,                           \
            is_lossless ? 1 : 16 * (int64_t)scale,                                      \
            add,                                                                        \
            shift,                                                                      \
            coeffs,                                                                     \
        };                                                                              \
        read_sub_blocks(engine_of(&lc->cc), &block);                                    \
        num_last_subset = -1;                                                           \
    }
