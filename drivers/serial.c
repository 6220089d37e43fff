#include "drivers/serial.h"

#include "drivers/port.h"

#define COM1             0x3F8
#define DATA             (COM1 + 0)
#define INTERRUPT_ENABLE (COM1 + 1)
#define FIFO_CONTROL     (COM1 + 2)
#define LINE_CONTROL     (COM1 + 3)
#define MODEM_CONTROL    (COM1 + 4)
#define LINE_STATUS      (COM1 + 5)
#define DIVISOR_LOW      (COM1 + 0) /* while LINE_DIVISOR_LATCH is set */
#define DIVISOR_HIGH     (COM1 + 1)

#define INTERRUPT_ON_INPUT 0x01
#define FIFO_ON            0x01
#define MODEM_READY        0x0B /* DTR, RTS, and OUT2, which connects the interrupt line */
#define LINE_8_BITS        0x03
#define LINE_DIVISOR_LATCH 0x80
#define STATUS_HAS_INPUT   0x01
#define STATUS_CAN_SEND    0x20
#define STATUS_ALL_SENT    0x40
#define NO_PORT            0xFF

void serial_init(void)
{
    port_write(INTERRUPT_ENABLE, 0);
    port_write(LINE_CONTROL, LINE_DIVISOR_LATCH);
    port_write(DIVISOR_LOW, 1); /* 115,200 baud */
    port_write(DIVISOR_HIGH, 0);
    port_write(LINE_CONTROL, LINE_8_BITS);
    port_write(FIFO_CONTROL, FIFO_ON);
}

void serial_interrupt_on_input(void)
{
    port_write(MODEM_CONTROL, MODEM_READY);
    port_write(INTERRUPT_ENABLE, INTERRUPT_ON_INPUT);
}

bool serial_get(char *character)
{
    uint8_t status = port_read(LINE_STATUS);

    if (status == NO_PORT || !(status & STATUS_HAS_INPUT))
        return false;
    *character = (char)port_read(DATA);
    return true;
}

/* A port that is not there reads as all ones, so this ends then too. */
static void wait_for(uint8_t status)
{
    while (!(port_read(LINE_STATUS) & status))
        continue;
}

void serial_put(char character)
{
    wait_for(STATUS_CAN_SEND);
    port_write(DATA, (uint8_t)character);
}

void serial_flush(void)
{
    wait_for(STATUS_ALL_SENT);
}
