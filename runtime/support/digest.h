// SHA-256, to tell one content from another.
#ifndef DSTM_SUPPORT_DIGEST_H
#define DSTM_SUPPORT_DIGEST_H

#include <stddef.h>
#include <stdint.h>

// A zeroed Digest is that of no bytes.
typedef struct {
    uint32_t state[8];
    uint8_t block[64];
    uint64_t length;
} Digest;

typedef struct {
    char hex[65];
} DigestText;

void digest_add(Digest *digest, const void *bytes, size_t length);
// Adds the terminator too, so that "ab", "c" differs from "a", "bc".
void digest_add_text(Digest *digest, const char *text);
DigestText digest_finish(Digest digest);
DigestText digest_of(const void *bytes, size_t length);

#endif
