# Roots and their condition.

function run(solver::Symbol, from::Handle, bits::Integer; keywords...)::Roots
    found, settings = Roots(Handle(C_NULL, :hcroots_roots_free), bits), options(; bits = bits, keywords...)
    found.handle.keeps = from.keeps
    work(out) = ccall(entry(solver), Cint, (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Ptr{Cvoid}}), from, settings, out)
    call(() -> fill_handle(work, found.handle), () -> found.handle.pointer == C_NULL ? nothing : found)
    found
end

"""
    solve(f; bits, threads, time_limit, memory_limit, real, disk, box, half_plane, share)

Every root in a proved disk of relative radius `2^-bits`. `bits` is 40, or the precision of `BigFloat`
coefficients. `real = true`, `disk = (center, radius)`, `box = (lower_left, upper_right)` and
`half_plane = (a, b, c)`, for `a real(z) + b imag(z) <= c`, each narrow the search. A side of a box may be infinite.
`share = (index, count)` keeps one
of `count` sectors, from 0 up, so that processes can divide a solve.
"""
function solve(f; bits::Union{Integer,Nothing} = nothing, time_limit::Maybe{Real} = Inf, keywords...)::Roots
    start = time()
    poly = built(f, time_limit)
    run(:hcroots_solve, poly.handle, something(bits, poly.bits); time_limit = time_left(time_limit, start), keywords...)
end

solve(found::Roots; keywords...)::Roots =
    isempty(given(keywords)) ? found : throw(ArgumentError("roots that are already solved take no keywords; see `refine`"))

"The same roots to more bits, from where they left off."
refine(found::Roots, bits::Integer; keywords...)::Roots = run(:hcroots_roots_refine, live_handle(found), bits; keywords...)

"""
The sorted roots, each repeated by its multiplicity. Takes what `solve` takes, or its result. It fails if error bars
leave open whether some roots are in the region, since bare numbers cannot say which; `disks` does.
"""
function roots(f; keywords...)::Vector
    found = solve(f; keywords...)
    has_undecided(found) && throw(ArgumentError("the error bars leave open whether some roots are in the region; use `disks`"))
    centers, _, counts = arrays(found)
    repeated(centers, counts)
end

"The real roots as real numbers, also from the result of `solve`. It fails if some may or may not be real; `disks` tells which."
function realroots(f; keywords...)::Vector
    found = f isa Roots ? solve(f; keywords...) : solve(f; given(keywords)..., real = true)
    has_undecided(found) && throw(ArgumentError("the error bars leave open whether some roots are real, or in the region; use `disks`"))
    flags = root_flags(found)
    all(flag -> flag & (REAL | NOT_REAL) != 0, flags) ||
        throw(ArgumentError("this solve left open whether some roots are real; give `realroots` the polynomial"))
    centers, _, counts = arrays(found)
    is_real = flags .& REAL .!= 0
    repeated(real.(centers[is_real]), counts[is_real])
end

"A `Disk` for each distinct root."
disks(f; keywords...)::Vector{<:Disk} = copy(listed(solve(f; keywords...)))

"""
    inside, on_border, undecided = count_roots(f; disk, box, half_plane, real)

How many roots are in the region, with multiplicity. Only error bars leave any undecided. It refines no further than that takes.
"""
function count_roots(f; time_limit::Maybe{Real} = Inf, keywords...)::NamedTuple
    start = time()
    poly = built(f, time_limit)
    settings = options(; time_limit = time_left(time_limit, start), keywords...)
    inside, on_border, undecided = (Ref{Csize_t}(0) for _ in 1:3)
    @call(ccall(entry(:hcroots_count_with_undecided), Cint, (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Csize_t}, Ptr{Csize_t}, Ptr{Csize_t}),
        poly.handle, settings, inside, on_border, undecided))
    (inside = Int(inside[]), on_border = Int(on_border[]), undecided = Int(undecided[]))
end

"""
    approximations, radii = mps_roots(coefficients, bits = 53)

In the shape of MPSolve.jl's call, with one entry per root. Zero roots are included, and radii enclose.
"""
function mps_roots(coefficients::AbstractVector, bits::Integer = 53)::Tuple{Vector,Vector}
    centers, radii, counts = arrays(solve(coefficients; bits = bits))
    repeated(centers, counts), repeated(radii, counts)
end

"Base-2 logarithms of the condition numbers of a root, in the 1-norm and the 2-norm."
struct Condition
    absolute_1::Float64
    absolute_2::Float64
    relative_1::Float64
    relative_2::Float64
end

"The `Condition` of each distinct root, in the order of `disks`."
function condition(f; keywords...)::Vector{Condition}
    found = solve(f; keywords...)
    each = Vector{Condition}(undef, length(found))
    @call(ccall(entry(:hcroots_roots_condition), Cint, (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Condition}, Csize_t, Ptr{Cvoid}),
        live_handle(found), options(), each, length(each), C_NULL))
    each
end
