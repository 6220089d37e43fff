#include "drivers/pit.h"

#include "drivers/port.h"

#define CHANNEL_0 0x40
#define CONTROL   0x43

#define ONE_SHOT 0x30 /* channel 0, low byte then high, mode 0: interrupt on terminal count */
#define READ_BACK 0xC2 /* latches the status and then the count of channel 0 */

#define STATUS_RUNG    0x80
#define STATUS_LOADING 0x40 /* the new count has not reached the counter yet */

void pit_arm(uint16_t count)
{
    port_write(CONTROL, ONE_SHOT);
    port_write(CHANNEL_0, (uint8_t)count);
    port_write(CHANNEL_0, (uint8_t)(count >> 8));
}

uint16_t pit_ticks_left(void)
{
    uint8_t status, low, high;

    do {
        port_write(CONTROL, READ_BACK);
        status = port_read(CHANNEL_0);
        low = port_read(CHANNEL_0);
        high = port_read(CHANNEL_0);
    } while (status & STATUS_LOADING);
    return status & STATUS_RUNG ? 0 : (uint16_t)(high << 8 | low);
}
