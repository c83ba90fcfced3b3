#include "stream.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

void fail(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vfprintf(stderr, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
    exit(1);
}

stream open_stream(const char *path) {
    stream input = {.picture = av_frame_alloc()};
    av_log_set_level(AV_LOG_ERROR);
    // The prefix keeps a colon in the name from being taken for a protocol.
    char *url = malloc(strlen(path) + sizeof "file:");
    sprintf(url, "file:%s", path);
    int status = avformat_open_input(&input.file, url, NULL, NULL);
    free(url);
    if (status == AVERROR_INVALIDDATA)
        fail("%s is not an Annex B stream, nor an MP4, Matroska or MPEG-TS file", path);
    if (status < 0) fail("%s: %s", path, av_err2str(status));

    for (; input.track < (int)input.file->nb_streams; input.track++) {
        const AVCodecParameters *parameters = input.file->streams[input.track]->codecpar;
        // This build has no other decoders.
        const AVCodec *codec = avcodec_find_decoder(parameters->codec_id);
        if (!codec) continue;
        input.decoder = avcodec_alloc_context3(codec);
        input.decoder->thread_count = 1;
        if (avcodec_parameters_to_context(input.decoder, parameters) < 0 ||
            avcodec_open2(input.decoder, codec, NULL) < 0)
            fail("%s: the decoder refuses the track's parameters", path);
        return input;
    }
    fail("%s has no H.264 or HEVC video", path);
}

AVPacket *next_packet(stream *input) {
    AVPacket *packet = av_packet_alloc();
    int status;
    while ((status = av_read_frame(input->file, packet)) >= 0) {
        if (packet->stream_index == input->track) return packet;
        av_packet_unref(packet);
    }
    if (status != AVERROR_EOF) fail("reading stopped: %s", av_err2str(status));
    av_packet_free(&packet);
    return NULL;
}

int decode_packet(stream *input, const AVPacket *packet, void (*look)(const AVFrame *)) {
    int is_clean = avcodec_send_packet(input->decoder, packet) >= 0, status;
    while ((status = avcodec_receive_frame(input->decoder, input->picture)) >= 0) {
        is_clean &= !input->picture->decode_error_flags;
        if (look) look(input->picture);
    }
    return is_clean && (status == AVERROR(EAGAIN) || status == AVERROR_EOF);
}
