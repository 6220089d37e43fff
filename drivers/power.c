#include "drivers/power.h"

#include "drivers/port.h"
#include "drivers/serial.h"

#define QEMU_DEBUG_EXIT     0xF4
#define QEMU_ACPI_CONTROL   0x604
#define ACPI_SLEEP_ENABLE   0x2000
#define BOCHS_SHUTDOWN      0x8900
#define BOCHS_SHUTDOWN_WORD "Shutdown"

/* Each way is ignored by a machine that lacks it. Only the first carries the verdict. */
void power_off(enum verdict verdict)
{
    serial_flush();
    port_write(QEMU_DEBUG_EXIT, verdict);
    port_write_bytes(BOCHS_SHUTDOWN, BOCHS_SHUTDOWN_WORD, sizeof BOCHS_SHUTDOWN_WORD - 1);
    port_write_word(QEMU_ACPI_CONTROL, ACPI_SLEEP_ENABLE);
    for (;;)
        __asm__ volatile("cli; hlt");
}
