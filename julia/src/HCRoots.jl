"""
Certified polynomial roots and multipoint evaluation, from libhcroots.

Coefficients run from the constant term upward. The library is found on the loader's path, or at the
file that the environment variable `HCROOTS_LIBRARY` names.
"""
module HCRoots

import Libdl

export roots, realroots, disks, batch_roots, mps_roots, condition, evaluate, chebyshev, secular, callback, with_errors, Approximation, HCRootsError
export series, recurrence, tridiagonal, gauss

include("exact.jl")
include("interrupts.jl")
include("library.jl")
include("polynomial.jl")
include("recurrence.jl")
include("formula.jl")
include("callback.jl")
include("solve.jl")
include("evaluate.jl")

end
