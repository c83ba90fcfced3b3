/* Assertions for the tests in C. */
#include <pipecoder.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define EXPECT(found, wanted)                                                                  \
    do {                                                                                       \
        if ((found) != (wanted)) {                                                             \
            fprintf(stderr, "%s:%d: %s is not %s (%s)\n", __FILE__, __LINE__, #found, #wanted, \
                    pipecoder_error_message());                                                \
            exit(1);                                                                           \
        }                                                                                      \
    } while (0)
#define OK(call) EXPECT(call, PIPECODER_OK)
#define REFUSED(call) EXPECT(call, PIPECODER_INVALID_ARGUMENT)
#define COUNT(array) (sizeof(array) / sizeof *(array))

/* Numbers that are the same with every C library. */
static inline uint32_t next_random(void) {
    static uint64_t state = 1;
    state = state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (uint32_t)(state >> 32);
}
