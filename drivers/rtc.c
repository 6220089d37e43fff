#include "drivers/rtc.h"

#include "drivers/port.h"

#define INDEX 0x70
#define DATA  0x71

/* The MC146818's registers A, B and C. */
#define RATE    0x0A
#define CONTROL 0x0B
#define FLAGS   0x0C /* reading clears them */

#define TWICE_A_SECOND 0x2F
#define PERIODIC       0x40 /* its interrupt line stays masked: only the flag is used */

static uint8_t read_register(uint8_t index)
{
    port_write(INDEX, index);
    return port_read(DATA);
}

static void write_register(uint8_t index, uint8_t value)
{
    port_write(INDEX, index);
    port_write(DATA, value);
}

uint32_t rtc_beats(void)
{
    static uint32_t beats;

    if (beats == 0) {
        write_register(RATE, TWICE_A_SECOND);
        write_register(CONTROL, read_register(CONTROL) | PERIODIC);
        beats++;
    }
    beats += (read_register(FLAGS) & PERIODIC) != 0;
    return beats;
}
