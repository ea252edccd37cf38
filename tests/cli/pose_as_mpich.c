// Preloaded, this makes any MPI library give MPICH's name.

#include <string.h>

int MPI_Get_library_version(char* text, int* length) {
  strcpy(text, "MPICH Version:\t4.2.0\n");
  *length = (int)strlen(text);
  return 0;
}
