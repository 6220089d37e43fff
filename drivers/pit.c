#include "drivers/pit.h"

#include "drivers/port.h"

#define CHANNEL_0 0x40
#define CONTROL   0x43

#define ONE_SHOT 0x30 /* channel 0, low byte then high, mode 0: interrupt on terminal count */

void pit_arm(uint16_t count)
{
    port_write(CONTROL, ONE_SHOT);
    port_write(CHANNEL_0, (uint8_t)count);
    port_write(CHANNEL_0, (uint8_t)(count >> 8));
}
