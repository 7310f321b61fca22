# Polynomials, taken exactly.

"""
    Polynomial(coefficients)
    Polynomial(expression::AbstractString; time_limit = Inf)
    Polynomial(f::Function; time_limit = Inf)

An exact polynomial. A function is called once, and its sums, products and whole powers are traced.
The functions of this module take one, or anything that makes one.
"""
struct Polynomial
    handle::Handle
    "The accuracy that the type of the coefficients suggests."
    bits::Int
end

polynomial(make::Function, bits::Integer = 40)::Polynomial = Polynomial(construct(make, :hcroots_poly_free), bits)

Polynomial(f::Polynomial) = f

Polynomial(coefficients::AbstractVector{<:Hardware}) = polynomial() do out
    ccall(entry(:hcroots_poly_from_real), Cint, (Ptr{Cdouble}, Csize_t, Ptr{Ptr{Cvoid}}),
        convert(Vector{Float64}, coefficients), length(coefficients), out)
end

Polynomial(coefficients::AbstractVector{<:Complex{<:Hardware}}) = polynomial() do out
    ccall(entry(:hcroots_poly_from_complex), Cint, (Ptr{ComplexF64}, Csize_t, Ptr{Ptr{Cvoid}}),
        convert(Vector{ComplexF64}, coefficients), length(coefficients), out)
end

"Reads a text, and gives each of the reader's notes as a warning."
function from_text(make::Function)::Polynomial
    poly = polynomial(make)
    notes = GC.@preserve poly unsafe_string(ccall(entry(:hcroots_poly_notes), Cstring, (Ptr{Cvoid},), poly.handle))
    foreach(note -> @warn(note), split(notes, '\n'; keepempty = false))
    poly
end

function Polynomial(expression::AbstractString; time_limit::Maybe{Real} = Inf)
    settings = options(; time_limit = time_limit)
    from_text() do out
        ccall(entry(:hcroots_poly_from_expression), Cint, (Cstring, Ptr{Cvoid}, Ptr{Ptr{Cvoid}}), expression, settings, out)
    end
end

"The polynomial of a call that has a time limit. Only an expression or a function can take long to build."
built(f, ::Maybe{Real})::Polynomial = Polynomial(f)
built(f::Union{AbstractString,Function}, time_limit::Maybe{Real})::Polynomial = Polynomial(f; time_limit = time_limit)

# The values of `hcroots_parse_flag`.
const PARSE_DESCENDING = UInt32(1)
const PARSE_DECIMAL_COMMA = UInt32(2)
const PARSE_COMMA_SEPARATES = UInt32(4)
const PARSE_EMPTY_AS_ZERO = UInt32(8)
const PARSE_CHEBYSHEV = UInt32(16)
const PARSE_SERIES = UInt32(32)
"With this flag, the library's messages name the keywords of `parse`."
const CALLER_IS_JULIA = UInt32(1) << 31

"""
    parse(Polynomial, text; column = nothing, descending = false, decimal_comma = false,
          comma_separates = false, empty_as_zero = false, basis = :monomial, alpha, beta)

Reads what the command reads: a list, a table, an expression or the contents of a `.pol` file. Whatever the command would note
comes as a warning.

The keywords are the command's flags. `column` picks a column of a table, by its name or its number from 1.
A list starts with the constant term unless it is `descending`. `decimal_comma` reads `1,5` as one number, and
`comma_separates` as two. `empty_as_zero` accepts empty cells. With a `basis`, and perhaps `alpha` and
`beta`, a list has the coefficients of that `series`.
"""
function Base.parse(::Type{Polynomial}, text::AbstractString;
                    column::Union{Nothing,AbstractString,Integer} = nothing, descending::Maybe{Bool} = false,
                    decimal_comma::Maybe{Bool} = false, comma_separates::Maybe{Bool} = false, empty_as_zero::Maybe{Bool} = false,
                    basis = :monomial, alpha = nothing, beta = nothing)::Polynomial
    basis = something(basis, :monomial)
    descending, decimal_comma, comma_separates, empty_as_zero = something.((descending, decimal_comma, comma_separates, empty_as_zero), false)
    is_read_directly = basis in (:monomial, :chebyshev) && alpha === beta === nothing
    basis == :monomial && !is_read_directly && throw(ArgumentError("alpha and beta need a basis"))
    own = is_read_directly ? nothing : of_basis(basis, alpha, beta)
    decimal_comma && comma_separates && throw(ArgumentError("decimal_comma and comma_separates cannot both be true"))
    flags = CALLER_IS_JULIA
    descending && (flags |= PARSE_DESCENDING)
    decimal_comma && (flags |= PARSE_DECIMAL_COMMA)
    comma_separates && (flags |= PARSE_COMMA_SEPARATES)
    empty_as_zero && (flags |= PARSE_EMPTY_AS_ZERO)
    basis == :chebyshev && (flags |= PARSE_CHEBYSHEV)
    is_read_directly || (flags |= PARSE_SERIES)
    bytes = String(text)
    name = string(column)
    settings = options()
    f = from_text() do out
        GC.@preserve name ccall(entry(:hcroots_poly_parse_column), Cint, (Ptr{UInt8}, Csize_t, Cstring, UInt32, Ptr{Cvoid}, Ptr{Ptr{Cvoid}}),
            bytes, sizeof(bytes), column === nothing ? C_NULL : Base.unsafe_convert(Cstring, name), flags, settings, out)
    end
    is_read_directly ? f : as_series(f, own)
end

"From exact numbers, in a `hcroots_form`."
function in_form(form::Int, numbers::AbstractVector)::Polynomial
    re, im = exact_parts(numbers)
    polynomial(foldl(max, (precision(real(c)) for c in numbers if is_big(c)); init = 40)) do out
        ccall(entry(:hcroots_poly_from_form), Cint, (UInt32, Ptr{Cstring}, Ptr{Cstring}, Csize_t, Ptr{Cvoid}, Ptr{Ptr{Cvoid}}),
            form, re, im, length(re), C_NULL, out)
    end
end

Polynomial(coefficients::AbstractVector) = in_form(0, coefficients)

"The Chebyshev series with these coefficients, on `interval`."
function chebyshev(coefficients::AbstractVector; interval = (-1, 1))::Polynomial
    f = !(eltype(coefficients) <: Union{Hardware,Complex{<:Hardware}}) ? in_form(1, coefficients) : polynomial() do out
        ccall(entry(:hcroots_poly_from_chebyshev_complex), Cint, (Ptr{ComplexF64}, Csize_t, Cdouble, Cdouble, Ptr{Ptr{Cvoid}}),
            convert(Vector{ComplexF64}, coefficients), length(coefficients), -1, 1, out)
    end
    on_interval(f, something(interval, (-1, 1)))
end

on_interval(f::Polynomial, interval)::Polynomial = polynomial(f.bits) do out
    ccall(entry(:hcroots_poly_on_interval), Cint, (Ptr{Cvoid}, Cstring, Cstring, Ptr{Ptr{Cvoid}}),
        f.handle, exact(interval[1]), exact(interval[2]), out)
end

"The numerator of `1 - sum(weights ./ (x .- poles))`."
function secular(weights::AbstractVector, poles::AbstractVector)::Polynomial
    length(weights) == length(poles) || throw(ArgumentError("the lists differ in length"))
    naming(index -> string(isodd(index) ? "weights[" : "poles[", cld(index, 2), "]")) do
        in_form(2, Any[number for pair in zip(weights, poles) for number in pair])
    end
end

"""
    with_errors(f; relative = 0, absolute = 0, each = [])

All the polynomials whose coefficients are within these error bars of those of `f`. The three add up.
`each` is in the order that the coefficients were written in, in a vector or a text. A product or a function has no
such order: its bars are on the coefficients of its expansion, the constant term first.
"""
function with_errors(f; relative::Maybe{Real} = 0, absolute::Maybe{Real} = 0, each::Maybe{AbstractVector} = [])::Polynomial
    relative, absolute, each = something(relative, 0), something(absolute, 0), something(each, [])
    poly = Polynomial(f)
    listed = polynomial() do out
        ccall(entry(:hcroots_poly_with_listed_errors_strings), Cint, (Ptr{Cvoid}, Ptr{Cstring}, Csize_t, Ptr{Ptr{Cvoid}}),
            poly.handle, String[exact(error) for error in each], length(each), out)
    end
    polynomial(poly.bits) do out
        ccall(entry(:hcroots_poly_with_errors_strings), Cint, (Ptr{Cvoid}, Cstring, Cstring, Ptr{Cstring}, Csize_t, Ptr{Ptr{Cvoid}}),
            listed.handle, exact(relative), exact(absolute), C_NULL, 0, out)
    end
end

"The degree, after zero leading coefficients are dropped."
degree(f::Polynomial)::Int = ccall(entry(:hcroots_poly_degree), Csize_t, (Ptr{Cvoid},), f.handle)
