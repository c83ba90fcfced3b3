# The programs of the FFmpeg benchmark. `./build-programs` runs this once FFmpeg and the library are
# built.
#
# Only the four files of FFmpeg that call CABAC are compiled again, each with one of our engines in
# place of its own header. Objects come before FFmpeg's libraries, so the linker prefers them.

FFMPEG := third-party/ffmpeg
LIBRARY := build/prefix/lib/libpipecoder.a
HEADERS := $(wildcard src/*.h src/*/*.h build/prefix/include/*.h)
INCLUDES := -Isrc -I$(FFMPEG) -Ibuild/prefix/include
LIBRARIES := $(foreach name,avformat avcodec avutil,$(FFMPEG)/lib$(name)/lib$(name).a) $(LIBRARY) -lm -lpthread -ldl

# The flags with which FFmpeg compiled the stock objects.
FFMPEG_FLAGS := $(shell sed -n 's/^C\(PP\)\?FLAGS=//p' $(FFMPEG)/ffbuild/config.mak) \
	-DHAVE_AV_CONFIG_H -DBUILDING_avcodec -I$(FFMPEG)/libavcodec -w

PARSERS := h264_cabac hevc_cabac
CALLERS := h264_slice hevcdec
objects = $(foreach name,$2,build/$1/$(name).o)

PROGRAMS := $(addprefix build/,$(addprefix decode-,stock cabac-tuned pipe pipe-words pipe-tuned) trace transcode)
all: $(PROGRAMS)

build/decode-stock: build/decode.o
build/decode-cabac-tuned: build/decode.o $(call objects,cabac-tuned,$(PARSERS))
build/decode-pipe build/decode-pipe-words build/decode-pipe-tuned: \
	build/decode.o build/engines/pipe.o $(call objects,pipe,$(CALLERS))
build/decode-pipe: $(call objects,pipe,$(PARSERS))
build/decode-pipe-words: $(call objects,pipe-words,$(PARSERS))
build/decode-pipe-tuned: $(call objects,pipe-tuned,$(PARSERS))
build/trace build/transcode: build/%: build/%.o build/record.o $(call objects,recording,$(PARSERS) $(CALLERS))
build/transcode: LDFLAGS += -Wl,--wrap=ff_h2645_packet_split

$(PROGRAMS): build/stream.o $(LIBRARY)
	$(CC) $(LDFLAGS) $(filter %.o,$^) $(LIBRARIES) -o $@

build/%.o: src/%.c $(HEADERS)
	@mkdir -p $(@D)
	$(CC) -O3 -Wall $(INCLUDES) -c $< -o $@

# $1 is the folder of objects, $2 the engine, $3 further flags, and $4 further arguments of sed. The
# assembly that reads H.264's significance map belongs to CABAC and has no place for our calls.
define variant
build/$1/%.o: $(FFMPEG)/libavcodec/%.c $(HEADERS) $(wildcard src/parsers/*.sed)
	@mkdir -p $$(@D)
	sed -E -e 's|"cabac_functions.h"|"engines/$2.h"|' -e '/^#include ".*\/h264_cabac.c"/d' $4 $$< >$$(@:.o=.c)
	$(CC) $(FFMPEG_FLAGS) $(INCLUDES) $3 -c $$(@:.o=.c) -o $$@
endef
OWN_CONTEXTS = -f src/parsers/$$(*:_cabac=)-contexts.sed
TUNING = $(OWN_CONTEXTS) -f src/parsers/$$(*:_cabac=).sed
$(eval $(call variant,pipe,pipe))
$(eval $(call variant,pipe-words,pipe,-DCONTEXT_WORDS,$(OWN_CONTEXTS)))
$(eval $(call variant,pipe-tuned,pipe,-DCONTEXT_WORDS,$(TUNING)))
$(eval $(call variant,cabac-tuned,cabac,,$(TUNING)))
$(eval $(call variant,recording,recording,'-DCONTEXTS=$$(CONTEXTS_$$*)'))
CONTEXTS_h264_cabac := sl->cabac_state
CONTEXTS_hevc_cabac := s->HEVClc->cabac_state
