/* Frames of any length, encoded apart from the code under test. */
#ifndef WIRE_H
#define WIRE_H

#include <string.h>

#include "tld_annunciator.h"
#include "tld_crc.h"

enum { MAX_BODY = 700, MAX_WIRE = 720 };

/* Appends the CRC to `body`, and encodes it with its final zero. */
static inline size_t wrap(const uint8_t *body, size_t length, uint8_t *wire)
{
    uint8_t packet[MAX_BODY + 4];
    size_t code_at = 0, end = 1;
    memcpy(packet, body, length);
    tld_write_u32(packet + length, tld_crc32(body, length));
    for (size_t i = 0; i < length + 4; i++) {
        if (packet[i] != 0) {
            wire[end++] = packet[i];
        }
        if (packet[i] == 0 || end - code_at == 255) {
            wire[code_at] = (uint8_t)(end - code_at);
            code_at = end++;
        }
    }
    wire[code_at] = (uint8_t)(end - code_at);
    wire[end] = 0;
    return end + 1;
}

#endif
