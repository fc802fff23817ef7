#include "tld_frame.h"

#include "tld_crc.h"

#define LONGEST_BLOCK 0xFFu /* a COBS block of this length stands for no zero */

static void keep(tld_decoder *self, uint8_t byte)
{
    if (self->length < self->capacity) {
        self->buffer[self->length++] = byte;
    } else {
        self->overflowed = true;
    }
}

/* The counter that the finished frame belongs to. */
static uint32_t *judge_frame(tld_decoder *self)
{
    tld_counters *counters = &self->counters;
    if (self->overflowed) {
        return &counters->too_long;
    }
    if (self->left_in_block != 0 || self->length < TLD_FRAME_OVERHEAD_BYTES) {
        return &counters->bad_framing;
    }
    if (tld_crc32(self->buffer, self->length - 4) != tld_read_u32(self->buffer + self->length - 4)) {
        return &counters->bad_crc;
    }
    if (self->buffer[0] != TLD_LINK_VERSION) {
        return &counters->other_version;
    }
    const uint32_t boot = tld_read_u32(self->buffer + 2), sequence = tld_read_u32(self->buffer + 6);
    if (counters->frames != 0 && boot == self->boot) {
        const uint32_t gap = sequence - self->next_sequence;
        if (gap >= 0x80000000u) {
            return &counters->repeated;
        }
        counters->lost += gap;
    }
    self->boot = boot;
    self->next_sequence = sequence + 1;
    return &counters->frames;
}

bool tld_decoder_feed(tld_decoder *self, uint8_t byte, tld_frame *frame)
{
    if (byte != 0) {
        if (self->left_in_block != 0) {
            keep(self, byte);
            self->left_in_block--;
            return false;
        }
        if (self->code != 0 && self->code != LONGEST_BLOCK) {
            keep(self, 0);
        }
        self->code = byte;
        self->left_in_block = (uint8_t)(byte - 1u);
        return false;
    }
    if (self->code == 0) {
        return false;
    }
    uint32_t *counter = judge_frame(self);
    const bool is_sound = counter == &self->counters.frames;
    ++*counter;
    if (is_sound) {
        frame->payload = self->buffer + TLD_FRAME_HEADER_BYTES;
        frame->length = self->length - TLD_FRAME_OVERHEAD_BYTES;
        frame->type = self->buffer[1];
    }
    self->length = 0;
    self->code = self->left_in_block = 0;
    self->overflowed = false;
    return is_sound;
}

size_t tld_frame_encode(const tld_frame *frame, uint32_t boot, uint32_t sequence, uint8_t *wire)
{
    if (frame->length > TLD_MAX_SENT_PAYLOAD) {
        return 0;
    }
    uint8_t *packet = wire + 2;
    const size_t length = frame->length + TLD_FRAME_OVERHEAD_BYTES;
    packet[0] = TLD_LINK_VERSION;
    packet[1] = frame->type;
    tld_write_u32(packet + 2, boot);
    tld_write_u32(packet + 6, sequence);
    for (size_t i = 0; i < frame->length; i++) {
        packet[TLD_FRAME_HEADER_BYTES + i] = frame->payload[i];
    }
    tld_write_u32(packet + length - 4, tld_crc32(packet, length - 4));

    /* A packet this short is encoded in place: each zero becomes the distance to the next. */
    size_t next_zero = length + 2;
    wire[0] = wire[1] = wire[next_zero] = 0;
    for (size_t i = length + 1; i >= 1; i--) {
        if (wire[i] == 0) {
            wire[i] = (uint8_t)(next_zero - i);
            next_zero = i;
        }
    }
    return length + 3;
}
