# Values with error bounds.

"""
    Approximation(f; bits, threads, relative)

`f` made ready to be evaluated many times. Call it on a point or on a vector of points. Errors are
within `2^-bits` of the 1-norm of `f` in the unit disk or, if `relative`, of the largest term.
"""
struct Approximation
    handle::Handle
    bits::Int
end

function Approximation(f; bits::Union{Integer,Nothing} = nothing, keywords...)
    poly = built(f, get(keywords, :time_limit, Inf))
    bits = something(bits, poly.bits)
    handle = construct(:hcroots_approx_free) do out
        ccall(entry(:hcroots_approx_new), Cint, (Ptr{Cvoid}, UInt32, Ptr{Cvoid}, Ptr{Ptr{Cvoid}}), poly.handle, bits, options(; keywords...), out)
    end
    Approximation(handle, bits)
end

(f::Approximation)(points::AbstractVector{<:Number}) = evaluate(f, points)[1]
(f::Approximation)(point::Number) = f([point])[1]

"""
    values, errors = evaluate(f, points; quantity = :value)

`f` is an `Approximation`, or anything that makes one. `quantity` may also be `:derivative`, or `:scaled` for `f(z) / z^degree`. `BigFloat` points, or more
than 53 bits, give `BigFloat` results. Every point is taken exactly.
"""
function evaluate(f::Approximation, points::AbstractVector{<:Number}; quantity::Maybe{Symbol} = :value)::Tuple{Vector,Vector}
    which = findfirst(==(something(quantity, :value)), (:value, :derivative, :scaled))
    which === nothing && throw(ArgumentError("quantity must be :value, :derivative or :scaled"))
    if f.bits > 53 || eltype(points) <: Union{BigFloat,Complex{BigFloat}}
        balls = [big_value(f, which - 1, point) for point in points]
        return Complex{BigFloat}[ball[1] for ball in balls], BigFloat[ball[2] for ball in balls]
    end
    values, errors = Vector{ComplexF64}(undef, length(points)), Vector{Float64}(undef, length(points))
    if all(is_double, points)
        @call(ccall(entry(:hcroots_approx_eval_quantity), Cint,
            (Ptr{Cvoid}, UInt32, Ptr{ComplexF64}, Csize_t, Ptr{ComplexF64}, Ptr{Cdouble}, Ptr{Int64}),
            f.handle, which - 1, convert(Vector{ComplexF64}, points), length(points), values, errors, C_NULL))
    else
        re, im = exact_parts(points)
        @call(ccall(entry(:hcroots_approx_eval_strings), Cint,
            (Ptr{Cvoid}, UInt32, Ptr{Cstring}, Ptr{Cstring}, Csize_t, Ptr{ComplexF64}, Ptr{Cdouble}, Ptr{Int64}),
            f.handle, which - 1, re, im, length(points), values, errors, C_NULL))
    end
    values, errors
end

evaluate(f::Approximation, point::Number; keywords...)::Tuple = first.(evaluate(f, [point]; keywords...))
evaluate(f, points::Union{Number,AbstractVector{<:Number}}; keywords...)::Tuple = evaluate(Approximation(f), points; keywords...)

function big_value(f::Approximation, quantity::Int, point::Number)::Tuple{Complex{BigFloat},BigFloat}
    re, im, error = blank(f.bits + 8), blank(f.bits + 8), blank(53)
    if is_big(point) || is_double(point)
        x, y = map(part -> part isa BigFloat ? part : BigFloat(Float64(part); precision = 53), reim(point))
        @call(ccall(entry(:hcroots_approx_eval_mpfr), Cint,
            (Ptr{Cvoid}, UInt32, Ref{BigFloat}, Ref{BigFloat}, Csize_t, Ref{BigFloat}, Ref{BigFloat}, Ref{BigFloat}),
            f.handle, quantity, x, y, 1, re, im, error))
    else
        x, y = exact_parts([point])
        @call(ccall(entry(:hcroots_approx_eval_strings_mpfr), Cint,
            (Ptr{Cvoid}, UInt32, Ptr{Cstring}, Ptr{Cstring}, Csize_t, Ref{BigFloat}, Ref{BigFloat}, Ref{BigFloat}),
            f.handle, quantity, x, y, 1, re, im, error))
    end
    Complex(re, im), error
end
