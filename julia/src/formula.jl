# Functions as polynomials: each operation on the variable becomes a step of a formula.

const TIME_LIMIT = 10
"As in the library, a time limit does not stop a trace that takes fewer seconds than these."
const UNNOTICED = 0.1

"The steps of one trace, which must end by its deadline."
struct Formula
    handle::Handle
    deadline::Float64
end

Base.unsafe_convert(::Type{Ptr{Cvoid}}, formula::Formula) = formula.handle.pointer

"A value in a function that is being traced."
struct Term <: Number
    formula::Formula
    step::Csize_t
end

"Calls `make` with the place for the number of a new step."
function extend(make::Function, formula::Formula)::Term
    time() > formula.deadline && throw(HCRootsError(TIME_LIMIT, "the time limit ran out", nothing))
    step = Ref{Csize_t}(0)
    call(() -> make(step))
    Term(formula, step[])
end

term(formula::Formula, x::Term)::Term = x.formula === formula ? x : throw(ArgumentError("the values belong to different traces"))

term(formula::Formula, x::Number)::Term = extend(formula) do step
    ccall(entry(:hcroots_formula_constant_strings), Cint, (Ptr{Cvoid}, Cstring, Cstring, Ptr{Csize_t}), formula, exact(real(x)), exact(imag(x)), step)
end

operate(code::Int, formula::Formula, a::Number, b::Number)::Term = extend(formula) do step
    ccall(entry(:hcroots_formula_operation), Cint, (Ptr{Cvoid}, UInt32, Csize_t, Csize_t, Ptr{Csize_t}),
        formula, code, term(formula, a).step, term(formula, b).step, step)
end

for (code, operator) in ((0, :+), (1, :-), (2, :*), (3, :/), (3, ://))
    @eval Base.$operator(a::Term, b::Term) = operate($code, a.formula, a, b)
    # Each type is named, since Base has methods for any number beside one of these.
    for other in (:Number, :Bool, :Complex)
        @eval Base.$operator(a::Term, b::$other) = operate($code, a.formula, a, b)
        @eval Base.$operator(a::$other, b::Term) = operate($code, b.formula, a, b)
    end
end

Base.:-(a::Term) = 0 - a
Base.inv(a::Term) = 1 / a
Base.zero(a::Term) = term(a.formula, 0)
Base.one(a::Term) = term(a.formula, 1)
Base.muladd(a::Term, b::Number, c::Number) = a * b + c

for comparison in (:(==), :<, :<=), (a, b) in ((:Term, :Term), (:Term, :Real), (:Real, :Term))
    @eval Base.$comparison(::$a, ::$b) = throw(ArgumentError("a traced function cannot compare its values"))
end

Base.:^(a::Term, n::Integer) = n < 0 ? inv(a)^-n : extend(a.formula) do step
    ccall(entry(:hcroots_formula_power), Cint, (Ptr{Cvoid}, Csize_t, UInt64, Ptr{Csize_t}), a.formula, a.step, n, step)
end

function Polynomial(f::Function; time_limit::Maybe{Real} = Inf)
    start, time_limit = time(), something(time_limit, Inf)
    handle = construct(:hcroots_formula_free) do out
        ccall(entry(:hcroots_formula_new), Cint, (Ptr{Cvoid}, Ptr{Ptr{Cvoid}}), C_NULL, out)
    end
    formula = Formula(handle, start + max(time_limit, UNNOTICED))
    result = term(formula, f(Term(formula, 0)))
    settings = options(; time_limit = time_left(time_limit, start))
    polynomial() do out
        ccall(entry(:hcroots_poly_from_formula_within), Cint, (Ptr{Cvoid}, Csize_t, Ptr{Cvoid}, Ptr{Ptr{Cvoid}}),
            formula, result.step, settings, out)
    end
end
