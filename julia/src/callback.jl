# Polynomials by callback.

"Runs `work`, and turns what it throws into a failure that names it."
function guarded(work::Function)::Cint
    error = interruptibly(work)
    error === nothing ? 0 : ccall(entry(:hcroots_callback_fail), Cint, (Cstring,), described(error))
end

"The text of an exception. Nothing may be thrown here, not even by a faulty `showerror`."
function described(error)::String
    try
        replace(sprint(showerror, error), '\0' => ' ')
    catch
        string(typeof(error))
    end
end

in_doubles(data::Ptr{Cvoid}, z::Ptr{ComplexF64}, value::Ptr{ComplexF64}, error::Ptr{Cdouble}, exponent::Ptr{Int64})::Cint = guarded() do
    ball = unsafe_pointer_to_objref(data)[](unsafe_load(z))
    is_double(ball[1]) || throw(ArgumentError("the value is not a double"))
    unsafe_store!(value, ball[1])
    unsafe_store!(error, Float64(ball[2]) < ball[2] ? nextfloat(Float64(ball[2])) : ball[2])
    length(ball) > 2 && unsafe_store!(exponent, ball[3])
end

"A function of the MPFR that the library calls, which need not be Julia's."
of_mpfr(name::Symbol)::Ptr{Cvoid} = ccall(entry(:hcroots_mpfr_function), Ptr{Cvoid}, (Cstring,), name)

bits_of(x::Ptr{Cvoid})::Int = ccall(of_mpfr(:mpfr_get_prec), Clong, (Ptr{Cvoid},), x)

function load(x::Ptr{Cvoid}, bits::Int)::BigFloat
    copy = blank(bits)
    ccall(of_mpfr(:mpfr_set), Cint, (Ref{BigFloat}, Ptr{Cvoid}, Cint), copy, x, 0)
    copy
end

function store!(target::Ptr{Cvoid}, x::BigFloat)::Cint
    ccall(of_mpfr(:mpfr_set_prec), Cvoid, (Ptr{Cvoid}, Clong), target, precision(x))
    ccall(of_mpfr(:mpfr_set), Cint, (Ptr{Cvoid}, Ref{BigFloat}, Cint), target, x, 0)
end

"""
Before Julia 1.12, all tasks share one precision. If two callbacks ran at once, each would change it under the other, and
their error bounds would be false. So they take turns.
"""
const PRECISION_LOCK = ReentrantLock()

in_mpfr(data::Ptr{Cvoid}, re::Ptr{Cvoid}, im::Ptr{Cvoid}, value_re::Ptr{Cvoid}, value_im::Ptr{Cvoid}, error::Ptr{Cvoid})::Cint = guarded() do
    bits = bits_of(value_re)
    lock(PRECISION_LOCK) do
        setprecision(BigFloat, bits) do
            value, bound = unsafe_pointer_to_objref(data)[](Complex(load(re, bits), load(im, bits)))
            store!(value_re, real(value)), store!(value_im, imag(value)), store!(error, BigFloat(bound, RoundUp))
        end
    end
end

"""
    callback(enclose, degree; leading = 1, real = false, starts = nothing, precise = nothing,
             derivative = nothing, precise_derivative = nothing)

A polynomial that `enclose` evaluates. Its disks are proved only if the bounds, the `degree`, `real` and the `leading`
coefficient, to 10 digits, are right. A solve tests the last three against a few values, and throws if they disagree.

`enclose(z)` returns `f(z)`, a bound on its error, and optionally a power of two that multiplies both. For more bits
than doubles give, `precise` does the same for a `Complex{BigFloat}`, with the global precision set for it.
`derivative` and `precise_derivative` enclose `f'(z)` in the same two ways, and are optional.
`real` says that every coefficient is real, and `starts` has a hint for each root.

Precise functions run one at a time, and must not wait for each other. While one runs, no other task may change the global precision.
"""
function callback(enclose, degree::Integer; leading::Maybe{Number} = 1, real::Maybe{Bool} = false, starts = nothing, precise = nothing,
                  derivative = nothing, precise_derivative = nothing)::Polynomial
    leading, real = something(leading, 1), something(real, false)
    starts === nothing || length(starts) == degree || throw(ArgumentError("a callback needs a start for each root, or none"))
    functions = map(Ref{Any}, (enclose, precise, derivative, precise_derivative))
    by_doubles = @cfunction(in_doubles, Cint, (Ptr{Cvoid}, Ptr{ComplexF64}, Ptr{ComplexF64}, Ptr{Cdouble}, Ptr{Int64}))
    by_mpfr = @cfunction(in_mpfr, Cint, (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Cvoid}))
    poly = polynomial() do out
        ccall(entry(:hcroots_poly_from_callback), Cint,
            (Csize_t, ComplexF64, UInt32, Ptr{ComplexF64}, Ptr{Cvoid}, Any, Ptr{Cvoid}, Ptr{Ptr{Cvoid}}),
            degree, leading, real, starts === nothing ? C_NULL : convert(Vector{ComplexF64}, starts), by_doubles, functions[1], C_NULL, out)
    end
    poly = attached(poly, :hcroots_poly_with_mpfr_callback, by_mpfr, functions[2])
    poly = attached(poly, :hcroots_poly_with_derivative, by_doubles, functions[3])
    poly = attached(poly, :hcroots_poly_with_mpfr_derivative, by_mpfr, functions[4])
    poly.handle.keeps = functions
    poly
end

"The callback with one more of its functions, if that is given."
function attached(poly::Polynomial, name::Symbol, caller::Ptr{Cvoid}, given::Ref{Any})::Polynomial
    given[] === nothing && return poly
    polynomial() do out
        ccall(entry(name), Cint, (Ptr{Cvoid}, Ptr{Cvoid}, Any, Ptr{Cvoid}, Ptr{Ptr{Cvoid}}), poly.handle, caller, given, C_NULL, out)
    end
end
