# Roots and their condition.

"The result of `solve`."
struct Roots
    handle::Handle
    bits::Int
end

"""
A closed disk that holds one distinct root or, with error bars, `multiplicity` roots. `real` is `missing` where that is
not known. Error bars may leave it `undecided` if its roots are in the region, and `limited` to fewer bits than asked.
"""
struct Disk{T<:AbstractFloat}
    center::Complex{T}
    radius::T
    multiplicity::Int
    real::Union{Bool,Missing}
    on_border::Bool
    undecided::Bool
    limited::Bool
end

Disk{T}(center, radius, multiplicity, real, on_border) where {T} = Disk{T}(center, radius, multiplicity, real, on_border, false, false)
Disk(center::Complex{T}, radius::T, multiplicity, real, on_border) where {T} = Disk{T}(center, radius, multiplicity, real, on_border)

Base.length(found::Roots) = Int(ccall(entry(:hcroots_roots_len), Csize_t, (Ptr{Cvoid},), found.handle))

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
`half_plane = (a, b, c)`, for `a real(z) + b imag(z) <= c`, each narrow the search. `share = (index, count)` keeps one
of `count` sectors, from 0 up, so that processes can divide a solve.
"""
function solve(f; bits::Union{Integer,Nothing} = nothing, time_limit::Real = Inf, keywords...)::Roots
    start = time()
    poly = built(f, time_limit)
    run(:hcroots_solve, poly.handle, something(bits, poly.bits); time_limit = time_left(time_limit, start), keywords...)
end

solve(found::Roots) = found

"The same roots to more bits, from where they left off."
refine(found::Roots, bits::Integer; keywords...)::Roots = run(:hcroots_roots_refine, found.handle, bits; keywords...)

"The centres, radii and multiplicities: in `Float64` up to 53 bits, and in `BigFloat` above."
function arrays(found::Roots, big::Bool = found.bits > 53)::Tuple{Vector,Vector,Vector{Csize_t}}
    len = length(found)
    centers, radii, counts = Vector{ComplexF64}(undef, len), Vector{Float64}(undef, len), Vector{Csize_t}(undef, len)
    @call(ccall(entry(:hcroots_roots_copy), Cint, (Ptr{Cvoid}, Ptr{ComplexF64}, Ptr{Cdouble}, Ptr{Csize_t}, Csize_t),
        found.handle, big ? C_NULL : centers, big ? C_NULL : radii, counts, len))
    big || return centers, radii, counts
    balls = [big_disk(found, index - 1) for index in 1:len]
    Complex{BigFloat}[ball[1] for ball in balls], BigFloat[ball[2] for ball in balls], counts
end

function big_disk(found::Roots, index::Int)::Tuple{Complex{BigFloat},BigFloat}
    bits = Ref{UInt32}(0)
    @call(ccall(entry(:hcroots_roots_get_precision), Cint, (Ptr{Cvoid}, Csize_t, Ptr{UInt32}), found.handle, index, bits))
    re, im, radius = blank(max(bits[], found.bits)), blank(max(bits[], found.bits)), blank(53)
    @call(ccall(entry(:hcroots_roots_get_mpfr), Cint, (Ptr{Cvoid}, Csize_t, Ref{BigFloat}, Ref{BigFloat}, Ref{BigFloat}),
        found.handle, index, re, im, radius))
    Complex(re, im), radius
end

repeated(values::Vector, counts::Vector{Csize_t})::Vector =
    all(isone, counts) ? values : eltype(values)[value for (value, count) in zip(values, counts) for _ in 1:count]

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

"The real roots, as real numbers. It fails if error bars leave that undecided for some; `disks` tells which."
function realroots(f; keywords...)::Vector
    found = solve(f; real = true, keywords...)
    has_undecided(found) && throw(ArgumentError("the error bars leave open whether some roots are real; use `disks`"))
    real.(roots(found))
end

"A `Disk` for each distinct root."
function disks(f; keywords...)::Vector{<:Disk}
    found = solve(f; keywords...)
    assemble(arrays(found)..., root_flags(found))
end

"The `hcroots_root_flag` values of each disk."
function root_flags(found::Roots)::Vector{UInt32}
    flags = Vector{UInt32}(undef, length(found))
    @call(ccall(entry(:hcroots_roots_copy_flags), Cint, (Ptr{Cvoid}, Ptr{UInt32}, Csize_t), found.handle, flags, length(flags)))
    flags
end

const REAL, NOT_REAL, ON_BORDER, UNDECIDED, LIMITED = 1, 2, 4, 8, 16

has_undecided(found::Roots)::Bool = any(flag -> flag & UNDECIDED != 0, root_flags(found))

assemble(centers::Vector{Complex{T}}, radii::Vector{T}, counts::Vector{Csize_t}, flags::Vector{UInt32}) where {T} =
    Disk{T}[Disk{T}(z, r, n, flag & (REAL | NOT_REAL) == 0 ? missing : flag & REAL != 0,
                    flag & ON_BORDER != 0, flag & UNDECIDED != 0, flag & LIMITED != 0)
            for (z, r, n, flag) in zip(centers, radii, counts, flags)]

"""
    approximations, radii = mps_roots(coefficients, bits = 53)

In the shape of MPSolve.jl's call, with one entry per root. Zero roots are included, and radii enclose.
"""
function mps_roots(coefficients::AbstractVector, bits::Integer = 53)::Tuple{Vector,Vector}
    centers, radii, counts = arrays(solve(coefficients; bits = bits))
    repeated(centers, counts), repeated(radii, counts)
end

"""
    centers, radii, degrees = batch_roots(coefficients::AbstractMatrix)

Solves each column. Column `k` of `centers` and `radii` has `degrees[k]` roots, and then zeros. With
`box = (low, high)` for two real numbers, those are its roots in that interval. Above 53 bits they are `BigFloat`,
and each column takes as long as a `solve`.
"""
function batch_roots(coefficients::AbstractMatrix{<:Union{Hardware,Complex{<:Hardware}}}; keywords...)::Tuple{Matrix,Matrix,Vector{Int}}
    len, count = size(coefficients)
    get(keywords, :share, (0, 1)) == (0, 1) || throw(ArgumentError("a batch cannot be solved in shares of the plane; divide its columns instead"))
    get(keywords, :bits, 0) > 53 && len > 1 && return big_batch_roots(coefficients; keywords...)
    solver, type = eltype(coefficients) <: Real ? (:hcroots_solve_batch_real, Float64) : (:hcroots_solve_batch_complex, ComplexF64)
    slots = max(len - 1, 0)
    centers, radii, degrees = Matrix{ComplexF64}(undef, slots, count), Matrix{Float64}(undef, slots, count), Vector{Csize_t}(undef, count)
    @call(ccall(entry(solver), Cint, (Ptr{Cvoid}, Csize_t, Csize_t, Ptr{Cvoid}, Ptr{ComplexF64}, Ptr{Cdouble}, Ptr{Csize_t}),
        convert(Matrix{type}, coefficients), len, count, options(; keywords...), centers, radii, degrees))
    centers, radii, Int.(degrees)
end

"Solves a batch column by column, for more bits than the library's arrays of doubles hold."
function big_batch_roots(coefficients::AbstractMatrix; time_limit::Real = Inf, keywords...)::Tuple{Matrix,Matrix,Vector{Int}}
    len, count = size(coefficients)
    centers, radii, degrees = zeros(Complex{BigFloat}, len - 1, count), zeros(BigFloat, len - 1, count), zeros(Int, count)
    start = time()
    for (k, column) in enumerate(eachcol(coefficients))
        found = try
            solve(column; time_limit = time_left(time_limit, start), keywords...)
        catch error
            error isa HCRootsError ? throw(HCRootsError(error.status, "polynomial $(k - 1): $(error.message)", nothing)) : rethrow()
        end
        own_centers, own_radii, counts = arrays(found)
        degrees[k] = sum(counts)
        centers[1:degrees[k], k] = repeated(own_centers, counts)
        radii[1:degrees[k], k] = repeated(own_radii, counts)
    end
    centers, radii, degrees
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
        found.handle, options(), each, length(each), C_NULL))
    each
end
