# The disks that a solve has proved.

"""
A closed disk that holds one distinct root or, with error bars, `multiplicity` roots. `real` is `missing` where that is
not known. Error bars may leave it `undecided` if its roots are in the region, and `limited` to fewer bits than asked.
"""
struct Disk{T<:AbstractFloat}
    center::Complex{T}
    radius::T
    multiplicity::Int
    real::Union{Bool,Missing}
    on_border::Bool
    undecided::Bool
    limited::Bool
end

Disk{T}(center, radius, multiplicity, real, on_border) where {T} = Disk{T}(center, radius, multiplicity, real, on_border, false, false)
Disk(center::Complex{T}, radius::T, multiplicity, real, on_border) where {T} = Disk{T}(center, radius, multiplicity, real, on_border)

"""
The result of `solve`: a sorted collection with a `Disk` for each distinct root. It can be serialized. The copy has
the disks without their polynomial, so `refine` and `condition` refuse it.
"""
struct Roots
    handle::Handle
    bits::Int
    "The disks, once they have been read. A deserialized copy has nothing else."
    listed::Base.RefValue{Maybe{Vector{<:Disk}}}

    Roots(handle::Handle, bits::Integer, listed = nothing) = new(handle, bits, Ref{Maybe{Vector{<:Disk}}}(listed))
end

is_stored(found::Roots)::Bool = found.handle.pointer == C_NULL && found.listed[] !== nothing

"The handle, for a call that needs the polynomial."
live_handle(found::Roots)::Handle =
    is_stored(found) ? throw(ArgumentError("deserialized roots have lost their polynomial; solve it again")) : found.handle

function listed(found::Roots)::Vector{<:Disk}
    found.listed[] === nothing && (found.listed[] = assemble(arrays(found)..., root_flags(found)))
    found.listed[]
end

Base.length(found::Roots) =
    is_stored(found) ? length(listed(found)) : Int(ccall(entry(:hcroots_roots_len), Csize_t, (Ptr{Cvoid},), found.handle))
Base.iterate(found::Roots, state...) = iterate(listed(found), state...)
Base.getindex(found::Roots, index) = listed(found)[index]
Base.firstindex(::Roots) = 1
Base.lastindex(found::Roots) = length(found)
Base.keys(found::Roots) = Base.OneTo(length(found))
Base.eltype(::Type{Roots}) = Disk
Base.show(io::IO, found::Roots) = print(io, "HCRoots.Roots in ", length(found), " disks")

# Stored data has these values in this order, so they must stay as they are.
function Serialization.serialize(stream::Serialization.AbstractSerializer, found::Roots)
    centers, radii, counts = arrays(found)
    Serialization.serialize_type(stream, Roots)
    Serialization.serialize(stream, (found.bits, stored.(real(centers)), stored.(imag(centers)), stored.(radii), counts, root_flags(found)))
end

function Serialization.deserialize(stream::Serialization.AbstractSerializer, ::Type{Roots})
    bits, re, im, radii, counts, flags = Serialization.deserialize(stream)
    T = bits > 53 ? BigFloat : Float64
    centers = Complex{T}[Complex(restored(x), restored(y)) for (x, y) in zip(re, im)]
    Roots(Handle(C_NULL, :hcroots_roots_free), bits, assemble(centers, T[restored(r) for r in radii], counts, flags))
end

"The layout of a `BigFloat` differs between versions of Julia. So it is stored as its precision and its hexadecimal text."
function stored(x::BigFloat)::Tuple{Int,String}
    isfinite(x) || return precision(x), string(x)
    mantissa, exponent, sign = Base.decompose(x)
    precision(x), string(sign < 0 ? "-0x" : "0x", string(mantissa; base = 16), 'p', exponent)
end

stored(x::Float64)::Float64 = x
restored((bits, text)::Tuple{Int,String})::BigFloat = BigFloat(text; precision = bits)
restored(x::Float64)::Float64 = x

"The centres, radii and multiplicities: in `Float64` up to 53 bits, and in `BigFloat` above."
function arrays(found::Roots, big::Bool = found.bits > 53)::Tuple{Vector,Vector,Vector{Csize_t}}
    if is_stored(found)
        all = listed(found)
        return [disk.center for disk in all], [disk.radius for disk in all], Csize_t[disk.multiplicity for disk in all]
    end
    len = length(found)
    centers, radii, counts = Vector{ComplexF64}(undef, len), Vector{Float64}(undef, len), Vector{Csize_t}(undef, len)
    @call(ccall(entry(:hcroots_roots_copy), Cint, (Ptr{Cvoid}, Ptr{ComplexF64}, Ptr{Cdouble}, Ptr{Csize_t}, Csize_t),
        found.handle, big ? C_NULL : centers, big ? C_NULL : radii, counts, len))
    big || return centers, radii, counts
    balls = [big_disk(found, index - 1) for index in 1:len]
    Complex{BigFloat}[ball[1] for ball in balls], BigFloat[ball[2] for ball in balls], counts
end

function big_disk(found::Roots, index::Int)::Tuple{Complex{BigFloat},BigFloat}
    bits = Ref{UInt32}(0)
    @call(ccall(entry(:hcroots_roots_get_precision), Cint, (Ptr{Cvoid}, Csize_t, Ptr{UInt32}), found.handle, index, bits))
    re, im, radius = blank(max(bits[], found.bits)), blank(max(bits[], found.bits)), blank(53)
    @call(ccall(entry(:hcroots_roots_get_mpfr), Cint, (Ptr{Cvoid}, Csize_t, Ref{BigFloat}, Ref{BigFloat}, Ref{BigFloat}),
        found.handle, index, re, im, radius))
    Complex(re, im), radius
end

repeated(values::Vector, counts::Vector{Csize_t})::Vector =
    all(isone, counts) ? values : eltype(values)[value for (value, count) in zip(values, counts) for _ in 1:count]

"The `hcroots_root_flag` values of each disk."
function root_flags(found::Roots)::Vector{UInt32}
    is_stored(found) && return UInt32[flags_of(disk) for disk in listed(found)]
    flags = Vector{UInt32}(undef, length(found))
    @call(ccall(entry(:hcroots_roots_copy_flags), Cint, (Ptr{Cvoid}, Ptr{UInt32}, Csize_t), found.handle, flags, length(flags)))
    flags
end

const REAL, NOT_REAL, ON_BORDER, UNDECIDED, LIMITED = 1, 2, 4, 8, 16

flags_of(disk::Disk)::UInt32 = (ismissing(disk.real) ? 0 : disk.real ? REAL : NOT_REAL) +
                               ON_BORDER * disk.on_border + UNDECIDED * disk.undecided + LIMITED * disk.limited

has_undecided(found::Roots)::Bool = any(flag -> flag & UNDECIDED != 0, root_flags(found))

assemble(centers::Vector{Complex{T}}, radii::Vector{T}, counts::Vector{Csize_t}, flags::Vector{UInt32}) where {T} =
    Disk{T}[Disk{T}(z, r, n, flag & (REAL | NOT_REAL) == 0 ? missing : flag & REAL != 0,
                    flag & ON_BORDER != 0, flag & UNDECIDED != 0, flag & LIMITED != 0)
            for (z, r, n, flag) in zip(centers, radii, counts, flags)]
