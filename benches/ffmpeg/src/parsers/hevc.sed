# Joins hevc.h to FFmpeg's hevc_cabac.c.

/^void ff_hevc_hls_residual_coding/i #include "parsers/hevc.h"
/^ *num_last_subset =/a READ_SUB_BLOCKS
