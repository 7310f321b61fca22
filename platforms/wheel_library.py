"""Solves to many digits with the library of a wheel, and checks that other threads take part. It needs no NumPy.

Usage: wheel_library.py LIBRARY
"""

import ctypes
import sys
import time

library = ctypes.CDLL(sys.argv[1])
poly, options, roots = (ctypes.c_void_p() for _ in range(3))
failed = (
    library.hcroots_poly_from_expression(b"x^200 - x - 1", None, ctypes.byref(poly))
    or library.hcroots_options_new(ctypes.byref(options))
    or library.hcroots_options_set_bits(options, 300_000)
    or library.hcroots_options_set_threads(options, 2)
    or library.hcroots_solve(poly, options, ctypes.byref(roots))
)
if failed or library.hcroots_roots_len(roots) != 200:
    sys.exit("the solve failed")
if time.thread_time() > 0.9 * time.process_time():
    sys.exit("one thread did all the work")
print("200 roots, and threads work")
