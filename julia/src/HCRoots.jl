"""
Certified polynomial roots and multipoint evaluation, from libhcroots.

    roots([-4, 0, 1])                        # x^2 - 4, with the constant term first
    realroots("x^5 - x - 1"; bits = 100)
    disks(x -> (x - 1)^3 * (x + 2))[2].multiplicity

A keyword that is `nothing` has its default. The library is found on the loader's path, beside the installed package, or at the
file that the environment variable `HCROOTS_LIBRARY` names.
"""
module HCRoots

import Libdl, Serialization

export roots, realroots, disks, count_roots, batch_roots, mps_roots, condition, evaluate, chebyshev, secular, callback, with_errors, Approximation, HCRootsError
export series, recurrence, tridiagonal, gauss

include("exact.jl")
include("interrupts.jl")
include("library.jl")
include("polynomial.jl")
include("recurrence.jl")
include("formula.jl")
include("callback.jl")
include("roots.jl")
include("solve.jl")
include("batch.jl")
include("evaluate.jl")

end
