# Functions as polynomials: each operation on the variable becomes a step of a formula.

"A value in a function that is being traced."
struct Term <: Number
    formula::Handle
    step::Csize_t
end

"Calls `make` with the place for the number of a new step."
function extend(make::Function, formula::Handle)::Term
    step = Ref{Csize_t}(0)
    call(() -> make(step))
    Term(formula, step[])
end

term(formula::Handle, x::Term)::Term = x.formula === formula ? x : throw(ArgumentError("the values belong to different traces"))

term(formula::Handle, x::Number)::Term = extend(formula) do step
    ccall(entry(:hcroots_formula_constant_strings), Cint, (Ptr{Cvoid}, Cstring, Cstring, Ptr{Csize_t}), formula, exact(real(x)), exact(imag(x)), step)
end

operate(code::Int, formula::Handle, a::Number, b::Number)::Term = extend(formula) do step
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
Base.:(==)(::Term, ::Term) = throw(ArgumentError("a traced function cannot compare its values"))

Base.:^(a::Term, n::Integer) = n < 0 ? inv(a)^-n : extend(a.formula) do step
    ccall(entry(:hcroots_formula_power), Cint, (Ptr{Cvoid}, Csize_t, UInt64, Ptr{Csize_t}), a.formula, a.step, n, step)
end

function Polynomial(f::Function)
    formula = construct(:hcroots_formula_free) do out
        ccall(entry(:hcroots_formula_new), Cint, (Ptr{Cvoid}, Ptr{Ptr{Cvoid}}), C_NULL, out)
    end
    result = term(formula, f(Term(formula, 0)))
    polynomial() do out
        ccall(entry(:hcroots_poly_from_formula), Cint, (Ptr{Cvoid}, Csize_t, Ptr{Ptr{Cvoid}}), formula, result.step, out)
    end
end
