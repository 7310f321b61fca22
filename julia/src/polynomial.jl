# Polynomials, taken exactly.

"""
    Polynomial(coefficients)
    Polynomial(expression::AbstractString)

An exact polynomial. The functions of this module take one, or anything that makes one.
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

Polynomial(expression::AbstractString) = polynomial() do out
    ccall(entry(:hcroots_poly_from_expression), Cint, (Cstring, Ptr{Cvoid}, Ptr{Ptr{Cvoid}}), expression, C_NULL, out)
end

"""
    parse(Polynomial, text; column = nothing, descending = false)

Reads what the command reads: a list, a table, an expression or a `.pol` file.
"""
function Base.parse(::Type{Polynomial}, text::AbstractString;
                    column::Union{Nothing,AbstractString,Integer} = nothing, descending::Bool = false)::Polynomial
    bytes, name = String(text), string(column)
    polynomial() do out
        GC.@preserve name ccall(entry(:hcroots_poly_parse_column), Cint, (Ptr{UInt8}, Csize_t, Cstring, UInt32, Ptr{Cvoid}, Ptr{Ptr{Cvoid}}),
            bytes, sizeof(bytes), column === nothing ? C_NULL : Base.unsafe_convert(Cstring, name), descending, C_NULL, out)
    end
end

function Polynomial(coefficients::AbstractVector)
    re, im = exact_parts(coefficients)
    bits = foldl(max, (precision(real(c)) for c in coefficients if is_big(c)); init = 40)
    polynomial(bits) do out
        ccall(entry(:hcroots_poly_from_strings), Cint, (Ptr{Cstring}, Ptr{Cstring}, Csize_t, Ptr{Ptr{Cvoid}}), re, im, length(re), out)
    end
end

"The degree, after zero leading coefficients are dropped."
degree(f::Polynomial)::Int = ccall(entry(:hcroots_poly_degree), Csize_t, (Ptr{Cvoid},), f.handle)
