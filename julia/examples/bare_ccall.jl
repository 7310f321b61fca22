# The roots of x^3 - 2 with nothing but `ccall`.
const library = get(ENV, "HCROOTS_LIBRARY", Sys.iswindows() ? "hcroots" : "libhcroots")

check(status::Cint) = status == 0 || error(unsafe_string(ccall((:hcroots_last_error, library), Cstring, ())))

coefficients = [-2.0, 0.0, 0.0, 1.0]
poly, found = Ref{Ptr{Cvoid}}(C_NULL), Ref{Ptr{Cvoid}}(C_NULL)
try
    check(ccall((:hcroots_poly_from_real, library), Cint, (Ptr{Cdouble}, Csize_t, Ptr{Ptr{Cvoid}}), coefficients, length(coefficients), poly))
    check(ccall((:hcroots_solve, library), Cint, (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Ptr{Cvoid}}), poly[], C_NULL, found))
    len = ccall((:hcroots_roots_len, library), Csize_t, (Ptr{Cvoid},), found[])
    centers, radii = Vector{ComplexF64}(undef, len), Vector{Float64}(undef, len)
    check(ccall((:hcroots_roots_copy, library), Cint, (Ptr{Cvoid}, Ptr{ComplexF64}, Ptr{Cdouble}, Ptr{Csize_t}, Csize_t), found[], centers, radii, C_NULL, len))
    foreach((center, radius) -> println(center, " +/- ", radius), centers, radii)
finally
    ccall((:hcroots_roots_free, library), Cvoid, (Ptr{Cvoid},), found[])
    ccall((:hcroots_poly_free, library), Cvoid, (Ptr{Cvoid},), poly[])
end
