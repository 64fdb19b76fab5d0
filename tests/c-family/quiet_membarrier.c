#include <linux/membarrier.h>
#include <sys/syscall.h>
#include <unistd.h>
static volatile int reading, updating;
static void heavy(void) { syscall(SYS_membarrier, MEMBARRIER_CMD_PRIVATE_EXPEDITED, 0); }
int try_read(void) { reading = 1; __asm__ volatile("" ::: "memory"); return !updating; }
void update(void) { updating = 1; heavy(); while (reading) {} }
