# Solves the jobs on standard input through the Julia package. test_every_way.py describes them and judges the disks.
using HCRoots

# A count, and then so many numbers. Each is a double, so it is exact as one.
list(words) = [parse(Float64, popfirst!(words)) for _ in 1:parse(Int, popfirst!(words))]

function family(words)
    way, path, flags, relative, absolute = [popfirst!(words) for _ in 1:5]
    ends, re, im, _, bars = [list(words) for _ in 1:5]
    coefficients = way == "doubles" ? complex.(re, im) : complex.(Rational{BigInt}.(re), Rational{BigInt}.(im))
    f = way == "text" ? parse(HCRoots.Polynomial, read(path, String); descending = flags == "1") :
        isempty(ends) ? coefficients : chebyshev(coefficients; interval = ends)
    with_errors(f; relative = parse(Float64, relative), absolute = parse(Float64, absolute), each = bars)
end

for line in eachline(stdin)
    status, found = try
        (0, HCRoots.solve(family(split(line))))
    catch error
        (error.status, error.proved)
    end
    print(status)
    for disk in (found === nothing ? [] : disks(found))
        print(' ', real(disk.center), ' ', imag(disk.center), ' ', disk.radius, ' ', disk.multiplicity)
    end
    println()
end
