/* Preloaded, this stands for a cluster file system without locks. */

#include <errno.h>

int flock(int file, int operation) {
  (void)file;
  (void)operation;
  errno = ENOLCK;
  return -1;
}
