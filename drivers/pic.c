#include "drivers/pic.h"

#include "drivers/port.h"

#define FIRST_COMMAND  0x20
#define FIRST_DATA     0x21
#define SECOND_COMMAND 0xA0
#define SECOND_DATA    0xA1

#define BEGIN_INIT       0x11 /* edge-triggered, cascaded, three more words follow */
#define CASCADE_LINE     2
#define MODE_8086        0x01
#define END_OF_INTERRUPT 0x20
#define MASK_ALL         0xFF

static void (*handlers[IRQ_COUNT])(void);

static void init_one(uint16_t command, uint16_t data, uint8_t first_vector, uint8_t cascade)
{
    port_write(command, BEGIN_INIT);
    port_write(data, first_vector);
    port_write(data, cascade);
    port_write(data, MODE_8086);
    port_write(data, MASK_ALL);
}

void pic_init(void)
{
    init_one(FIRST_COMMAND, FIRST_DATA, IRQ_FIRST_VECTOR, 1 << CASCADE_LINE);
    init_one(SECOND_COMMAND, SECOND_DATA, IRQ_FIRST_VECTOR + 8, CASCADE_LINE);
}

void pic_attach(enum irq irq, void (*handler)(void))
{
    handlers[irq] = handler;
    port_write(FIRST_DATA, port_read(FIRST_DATA) & ~(1 << irq));
}

void pic_handle(unsigned irq)
{
    /* An interrupt on a masked line is spurious, and takes no acknowledgement. */
    if (!handlers[irq])
        return;
    port_write(FIRST_COMMAND, END_OF_INTERRUPT);
    handlers[irq]();
}
