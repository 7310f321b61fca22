# Many small polynomials in one call.

"The statuses of a column that is not finite, and of one that is zero."
const INVALID_COLUMN = (4, 5)

"""
    centers, radii, degrees = batch_roots(coefficients::AbstractMatrix; invalid = :raise)

Solves each column. Column `k` of `centers` and `radii` has `degrees[k]` roots, and then zeros.

A column that is zero or not finite, or has a root too large for a `Float64`, throws an error. With `invalid = :nan` it
gets no roots instead, and every place that holds no root is NaN.

With `box = (low, high)` for two real numbers, those are its roots in that interval. Above 53 bits they are `BigFloat`,
and each column takes as long as a `solve`.
"""
function batch_roots(coefficients::AbstractMatrix{<:Union{Hardware,Complex{<:Hardware}}}; invalid::Maybe{Symbol} = :raise,
                     keywords...)::Tuple{Matrix,Matrix,Vector{Int}}
    invalid in (:raise, :nan, nothing) || throw(ArgumentError("invalid must be :raise or :nan, not $(repr(invalid))"))
    len, count = size(coefficients)
    keywords = given(keywords)
    get(keywords, :share, (0, 1)) == (0, 1) || throw(ArgumentError("a batch cannot be solved in shares of the plane; divide its columns instead"))
    get(keywords, :bits, 0) > 53 && len > 1 && return big_batch_roots(coefficients, invalid == :nan; keywords...)
    is_real = eltype(coefficients) <: Real
    packed, settings = convert(Matrix{is_real ? Float64 : ComplexF64}, coefficients), options(; keywords...)
    slots = max(len - 1, 0)
    centers, radii, degrees = Matrix{ComplexF64}(undef, slots, count), Matrix{Float64}(undef, slots, count), Vector{Csize_t}(undef, count)
    if invalid == :nan
        solver = is_real ? :hcroots_solve_batch_real_with_statuses : :hcroots_solve_batch_complex_with_statuses
        @call(ccall(entry(solver), Cint, (Ptr{Cvoid}, Csize_t, Csize_t, Ptr{Cvoid}, Ptr{ComplexF64}, Ptr{Cdouble}, Ptr{Csize_t}, Ptr{Cint}),
            packed, len, count, settings, centers, radii, degrees, Vector{Cint}(undef, count)))
    else
        solver = is_real ? :hcroots_solve_batch_real : :hcroots_solve_batch_complex
        @call(ccall(entry(solver), Cint, (Ptr{Cvoid}, Csize_t, Csize_t, Ptr{Cvoid}, Ptr{ComplexF64}, Ptr{Cdouble}, Ptr{Csize_t}),
            packed, len, count, settings, centers, radii, degrees))
    end
    centers, radii, Int.(degrees)
end

"Solves a batch column by column, for more bits than the library's arrays of doubles hold."
function big_batch_roots(coefficients::AbstractMatrix, fills_with_nan::Bool; time_limit::Real = Inf, keywords...)::Tuple{Matrix,Matrix,Vector{Int}}
    len, count = size(coefficients)
    unused = BigFloat(fills_with_nan ? NaN : 0)
    centers, radii, degrees = fill(Complex(unused, unused), len - 1, count), fill(unused, len - 1, count), zeros(Int, count)
    start = time()
    for (k, column) in enumerate(eachcol(coefficients))
        found = try
            solve(column; time_limit = time_left(time_limit, start), keywords...)
        catch error
            error isa HCRootsError || rethrow()
            fills_with_nan && error.status in INVALID_COLUMN && continue
            throw(HCRootsError(error.status, "polynomial $k: $(error.message)", nothing))
        end
        own_centers, own_radii, counts = arrays(found)
        degrees[k] = sum(counts)
        centers[1:degrees[k], k] = repeated(own_centers, counts)
        radii[1:degrees[k], k] = repeated(own_radii, counts)
    end
    centers, radii, degrees
end
