// Rust seeds its hash tables from ProcessPrng, which Wine 8 lacks. This stands in for it in the tests.
#include <windows.h>

BOOLEAN NTAPI SystemFunction036(PVOID buffer, ULONG len);

__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE buffer, SIZE_T len) { return SystemFunction036(buffer, (ULONG)len); }
