# Loading the library, its errors, its handles and its options.

const LIBRARY = Ref{Ptr{Cvoid}}(C_NULL)

"The names that the installed library has on this system, and then the name that it has in a build folder."
library_names()::Vector{String} =
    Sys.iswindows() ? ["hcroots.dll"] :
    Sys.isapple() ? ["libhcroots.0.dylib", "libhcroots.dylib"] : ["libhcroots.so.0", "libhcroots.so"]

function __init__()
    # An installed package is in `share/hcroots/julia`, under the same prefix as its library.
    installed = joinpath(@__DIR__, "..", "..", "..", "..", Sys.iswindows() ? "bin" : "lib", first(library_names()))
    names = haskey(ENV, "HCROOTS_LIBRARY") ? [ENV["HCROOTS_LIBRARY"]] : [library_names(); installed]
    for name in names
        handle = Libdl.dlopen(name; throw_error = false)
        handle === nothing || return LIBRARY[] = handle
    end
    path = Sys.iswindows() ? "PATH" : Sys.isapple() ? "DYLD_LIBRARY_PATH" : "LD_LIBRARY_PATH"
    error("cannot load $(first(names)); put its folder on $path, or set HCROOTS_LIBRARY to the file")
end

entry(name::Symbol)::Ptr{Cvoid} = Libdl.dlsym(LIBRARY[], name)

"The version of the library."
version()::VersionNumber = VersionNumber(unsafe_string(ccall(entry(:hcroots_version), Cstring, ())))

"A failure in the library. `status` is its `hcroots_status`; after a stopped solve, `proved` holds the `Roots` so far."
struct HCRootsError <: Exception
    status::Int
    message::String
    proved::Any
end

Base.showerror(io::IO, error::HCRootsError) = print(io, "HCRootsError: ", error.message)

"Runs `work`, which passes several of the user's vectors as one. `place` names an entry from its index in that."
function naming(work::Function, place::Function)
    try
        work()
    catch error
        found = error isa HCRootsError ? match(r"^(?:coefficient|number) (\d+)(:.*)"s, error.message) : nothing
        found === nothing && rethrow()
        throw(HCRootsError(error.status, place(parse(Int, found[1])) * found[2], nothing))
    end
end

"For `naming`, where vectors of these lengths follow each other."
in_lists(; lengths...)::Function = index -> ["$name[$k]" for (name, len) in lengths for k in 1:len][index]

"Owns a C handle. `ccall` keeps it alive for as long as a call uses it."
mutable struct Handle
    pointer::Ptr{Cvoid}
    "The functions that it may call back."
    keeps::Any

    function Handle(pointer::Ptr{Cvoid}, free::Symbol)
        release = entry(free)
        finalizer(new(pointer, nothing)) do handle
            ccall(release, Cvoid, (Ptr{Cvoid},), handle.pointer)
            handle.pointer = C_NULL
        end
    end
end

Base.unsafe_convert(::Type{Ptr{Cvoid}}, handle::Handle) = handle.pointer

"Calls `make` with the place for a new handle. The handle has its finalizer before anything can be thrown."
function construct(make::Function, free::Symbol)::Handle
    handle = Handle(C_NULL, free)
    call(() -> fill_handle(make, handle))
    handle
end

function fill_handle(make::Function, handle::Handle)::Cint
    out = Ref{Ptr{Cvoid}}(C_NULL)
    status = make(out)
    handle.pointer = out[]
    status
end

"In the order of `hcroots_instructions`."
const INSTRUCTIONS = (:best, :avx2, :portable)

const Maybe{T} = Union{T,Nothing}
const KEYWORDS = (:bits, :threads, :time_limit, :memory_limit, :instructions, :share, :real, :disk, :box, :half_plane, :relative)

"The keywords, but for those of `options` that are `nothing`."
given(keywords)::NamedTuple = (; (pair for pair in keywords if pair.second !== nothing || pair.first ∉ KEYWORDS)...)

"The keywords that every solving function takes; see `solve`."
options(; keywords...)::Handle = new_options(; given(keywords)...)

function new_options(; bits::Integer = 40, threads::Integer = 0, time_limit::Real = Inf, memory_limit::Real = 0,
                 instructions::Symbol = :best, share::Tuple{Integer,Integer} = (0, 1),
                 real::Bool = false, disk = nothing, box = nothing, half_plane = nothing, relative::Bool = false)::Handle
    highest = findfirst(==(instructions), INSTRUCTIONS)
    highest === nothing && throw(ArgumentError("instructions must be one of $INSTRUCTIONS, not $(repr(instructions))"))
    handle = construct(out -> ccall(entry(:hcroots_options_new), Cint, (Ptr{Ptr{Cvoid}},), out), :hcroots_options_free)
    for (setter, value) in ((:hcroots_options_set_bits, bits), (:hcroots_options_set_threads, threads),
                            (:hcroots_options_set_error_scale, relative), (:hcroots_options_set_instructions, highest - 1))
        @call(ccall(entry(setter), Cint, (Ptr{Cvoid}, UInt32), handle, value))
    end
    all(n -> 0 <= n <= typemax(UInt32), share) || throw(ArgumentError("share must be an index from 0 up and a count, not $share"))
    @call(ccall(entry(:hcroots_options_set_share), Cint, (Ptr{Cvoid}, UInt32, UInt32), handle, share[1], share[2]))
    @call(ccall(entry(:hcroots_options_set_time_limit), Cint, (Ptr{Cvoid}, Cdouble), handle, time_limit))
    memory_limit >= 0 || throw(ArgumentError("memory_limit cannot be $memory_limit"))
    bytes = memory_limit < 2.0^63 ? ceil(UInt64, memory_limit) : typemax(UInt64)
    @call(ccall(entry(:hcroots_options_set_limit), Cint, (Ptr{Cvoid}, UInt32, UInt64), handle, 6, bytes))
    @call(ccall(entry(:hcroots_options_set_progress), Cint, (Ptr{Cvoid}, Ptr{Cvoid}, Ptr{Cvoid}),
        handle, @cfunction(report, Cint, (Ptr{Cvoid}, UInt32, Cdouble)), C_NULL))
    real && @call(ccall(entry(:hcroots_options_restrict_real), Cint, (Ptr{Cvoid},), handle))
    disk === nothing || @call(ccall(entry(:hcroots_options_restrict_disk_strings), Cint,
        (Ptr{Cvoid}, Cstring, Cstring, Cstring), handle, exact(Base.real(disk[1])), exact(imag(disk[1])), exact(disk[2])))
    box === nothing || @call(ccall(entry(:hcroots_options_restrict_box_strings), Cint, (Ptr{Cvoid}, Cstring, Cstring, Cstring, Cstring),
        handle, exact(Base.real(box[1])), exact(imag(box[1])), exact(Base.real(box[2])), exact(imag(box[2]))))
    half_plane === nothing || @call(ccall(entry(:hcroots_options_restrict_half_plane_strings), Cint,
        (Ptr{Cvoid}, Cstring, Cstring, Cstring), handle, exact(half_plane[1]), exact(half_plane[2]), exact(half_plane[3])))
    handle
end

"What is left of a limit that began at `start`. One that is not valid is left for the library to refuse."
time_left(time_limit::Real, start::Float64)::Real = time_limit > 0 ? max(time_limit - (time() - start), 0) : time_limit
time_left(::Nothing, ::Float64)::Real = Inf

"A new `BigFloat` for the library to write to."
blank(bits::Integer)::BigFloat = BigFloat(0; precision = bits)
