/* Some programs include this by name. Everything is in mps.h. */
#include "mps.h"
