#include "board.h"
#include "tld_annunciator.h"
#include "tld_model.h"

static uint8_t received[TLD_HEARTBEAT_BYTES(TLD_MODEL_FAULTS)];
static uint16_t faults[TLD_MODEL_FAULTS + 1];
static double work[TLD_MODEL_WORK_BYTES / sizeof(double) + 1];
static tld_annunciator annunciator = {
    .decoder = {.buffer = received, .capacity = sizeof received}, .work = work, .faults = faults};

/* Not cleared at reset, so each start has another number. */
static uint32_t boots __attribute__((section(".noinit")));

int main(void)
{
    uint8_t wire[TLD_MAX_SENT_BYTES], byte;
    board_start();
    annunciator.boot = ++boots;
    tld_table_open(&annunciator.table, tld_model, sizeof tld_model);
    if (tld_work_bytes(&annunciator.table) > sizeof work) {
        annunciator.table.header = NULL;
    }
    for (;;) {
        board_write(wire, tld_annunciator_tick(&annunciator, board_milliseconds(), wire));
        if (board_read(&byte)) {
            board_write(wire, tld_annunciator_feed(&annunciator, byte, board_milliseconds(), wire));
        } else {
            board_sleep();
        }
    }
}
