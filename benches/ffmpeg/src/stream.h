// A video file's packets, and FFmpeg's decoder for them, on one thread.

#ifndef STREAM_H
#define STREAM_H

#include "libavcodec/avcodec.h"
#include "libavformat/avformat.h"

typedef struct {
    AVFormatContext *file;
    int track;
    AVCodecContext *decoder;
    AVFrame *picture;
} stream;

// Prints a message, and ends the program.
av_noreturn av_printf_format(1, 2) void fail(const char *format, ...);

// Opens the first H.264 or HEVC track of a file.
stream open_stream(const char *path);

// The track's next packet, or NULL after the last.
AVPacket *next_packet(stream *input);

// Decodes a packet, or what is left with NULL, and shows each picture to `look` unless that is
// NULL. Returns whether it met no error.
int decode_packet(stream *input, const AVPacket *packet, void (*look)(const AVFrame *));

#endif
