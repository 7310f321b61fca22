# Three-term recurrences, with the series, matrices and Gauss rules that come from them.

"A basis from `recurrence`, for `series`, `parse` and `gauss`."
struct Recurrence
    handle::Handle
end

"""
    recurrence(a, b, c)

The polynomials `P_0 = 1` and `P_(k+1) = (a_k x + b_k) P_k - c_k P_(k-1)`. The first entry of each vector is that for
`k = 0`, and `c_0` is not used.
"""
function recurrence(a::AbstractVector, b::AbstractVector, c::AbstractVector)::Recurrence
    length(a) == length(b) == length(c) || throw(ArgumentError("the lists of a recurrence differ in length: $(length.((a, b, c)))"))
    re, im = exact_parts(Any[number for list in (a, b, c) for number in list])
    naming(in_lists(a = length(a), b = length(b), c = length(c))) do
        Recurrence(construct(:hcroots_recurrence_free) do out
            ccall(entry(:hcroots_recurrence_from_strings), Cint, (Ptr{Cstring}, Ptr{Cstring}, Csize_t, Ptr{Cvoid}, Ptr{Ptr{Cvoid}}),
                re, im, length(a), C_NULL, out)
        end)
    end
end

"A number as exact text, or NULL. A `Ptr{UInt8}` argument takes either."
optional(x) = x === nothing ? Ptr{UInt8}(C_NULL) : exact(x)

function of_basis(basis::Recurrence, alpha, beta)::Handle
    alpha === beta === nothing || throw(ArgumentError("only a named basis has the parameters alpha and beta"))
    basis.handle
end

of_basis(name::Union{Symbol,AbstractString}, alpha, beta)::Handle = construct(:hcroots_recurrence_free) do out
    ccall(entry(:hcroots_recurrence_named), Cint, (Cstring, Ptr{UInt8}, Ptr{UInt8}, Ptr{Ptr{Cvoid}}), String(name), optional(alpha), optional(beta), out)
end

as_series(f::Polynomial, basis::Handle)::Polynomial = polynomial(f.bits) do out
    ccall(entry(:hcroots_poly_as_series), Cint, (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Ptr{Cvoid}}), f.handle, basis, C_NULL, out)
end

"""
    series(coefficients, basis; alpha, beta, interval)

The series with these coefficients, that of `P_0` first. `basis` is `:chebyshev`, `:legendre`, `:jacobi`, `:laguerre`,
`:hermite`, `:hermite_e` or a `recurrence`. Jacobi's has the parameters `alpha` and `beta`, and Laguerre's has `alpha`.
`interval` takes the place of -1 to 1, or of 0 to 1 for Laguerre's.
"""
function series(coefficients::AbstractVector, basis; alpha = nothing, beta = nothing, interval = nothing)::Polynomial
    f = as_series(Polynomial(coefficients), of_basis(basis, alpha, beta))
    interval === nothing ? f : on_interval(f, interval)
end

"""
    tridiagonal(diagonal, lower, upper = lower)

`det(x I - T)`, whose roots are the eigenvalues of the tridiagonal matrix `T`.
"""
function tridiagonal(diagonal::AbstractVector, lower::AbstractVector, upper::AbstractVector = lower)::Polynomial
    order = length(diagonal)
    order > 0 || throw(ArgumentError("the diagonal is empty"))
    for (name, list) in (("lower", lower), ("upper", upper))
        length(list) == order - 1 ||
            throw(ArgumentError("a diagonal of length $order needs $name to have length $(order - 1), and it has $(length(list))"))
    end
    naming(in_lists(diagonal = order, lower = order - 1, upper = order - 1)) do
        in_form(3, Any[number for list in (diagonal, lower, upper) for number in list])
    end
end

"""
    nodes, weights, node_errors, weight_errors = gauss(basis, n; bits, alpha, beta, total_weight, interval, threads)

The Gauss rule with `n` nodes for a basis of `series`, in ascending order and with proved bounds. Each node and weight
has `bits`, relative to its own size. Above 53 bits they are `BigFloat`s. `total_weight` is the integral of the weight
function, which only a `recurrence` needs. `interval` moves the rule as it moves a series.
"""
function gauss(basis, n::Integer; bits::Maybe{Integer} = 40, alpha = nothing, beta = nothing, total_weight = nothing,
               interval = nothing, keywords...)::NamedTuple
    bits = something(bits, 40)
    n >= 0 || throw(ArgumentError("n cannot be $n"))
    low, high = something(interval, (nothing, nothing))
    own, settings = of_basis(basis, alpha, beta), options(; bits = bits, keywords...)
    handle = construct(:hcroots_rule_free) do out
        ccall(entry(:hcroots_gauss), Cint, (Ptr{Cvoid}, Csize_t, Ptr{UInt8}, Ptr{UInt8}, Ptr{UInt8}, Ptr{Cvoid}, Ptr{Ptr{Cvoid}}),
            own, n, optional(total_weight), optional(low), optional(high), settings, out)
    end
    if bits > 53
        x, w, dx, dw = ([blank(own) for _ in 1:n] for own in (bits + 8, bits + 8, 53, 53))
        for k in 1:n
            @call(ccall(entry(:hcroots_rule_get_mpfr), Cint, (Ptr{Cvoid}, Csize_t, Ref{BigFloat}, Ref{BigFloat}, Ref{BigFloat}, Ref{BigFloat}),
                handle, k - 1, x[k], w[k], dx[k], dw[k]))
        end
        return (nodes = x, weights = w, node_errors = dx, weight_errors = dw)
    end
    nodes, weights, node_errors, weight_errors = (Vector{Float64}(undef, n) for _ in 1:4)
    @call(ccall(entry(:hcroots_rule_copy), Cint, (Ptr{Cvoid}, Ptr{Cdouble}, Ptr{Cdouble}, Ptr{Cdouble}, Ptr{Cdouble}, Csize_t),
        handle, nodes, weights, node_errors, weight_errors, n))
    (nodes = nodes, weights = weights, node_errors = node_errors, weight_errors = weight_errors)
end
