# Numbers on their way to the library. Each arrives exactly, or is refused.

const Hardware = Union{Float16,Float32,Float64}

"A real number as text that the library reads exactly."
exact(x::Integer)::String = string(BigInt(x))
exact(x::Rational)::String = isinf(x) ? string(float(x)) : string(exact(numerator(x)), '/', exact(denominator(x)))

# `Rational{BigInt}` would round a `BigFloat` to the global precision.
function exact(x::Real)::String
    x isa AbstractFloat && !isfinite(x) && return string(x)
    applicable(Base.decompose, x) ||
        throw(ArgumentError("$x has no exact value as a fraction; convert it to a float or a Rational first"))
    top, twos, bottom = Base.decompose(x)
    top == 0 ? "0" : exact((BigInt(top) << max(twos, 0)) // (BigInt(bottom) << max(-twos, 0)))
end

exact(z::Complex)::String = exact(convert(Real, z))

"The real and the imaginary parts of some numbers."
exact_parts(numbers)::NTuple{2,Vector{String}} = String[exact(real(z)) for z in numbers], String[exact(imag(z)) for z in numbers]

"Whether doubles hold the number exactly. NaN is for the library to refuse."
is_double(z::Union{Hardware,Complex{<:Hardware}})::Bool = true
is_double(z::Number)::Bool = all(part -> Float64(part) == part, reim(z))

is_big(z::Number)::Bool = real(z) isa BigFloat
