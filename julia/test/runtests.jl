using HCRoots, Test

@testset "HCRoots" begin
    setprecision(BigFloat, 1000)
    root2 = setprecision(() -> sqrt(big(2)), 3000)

    @testset "every type of coefficient" begin
        for coefficients in ([-2.0, 0, 1], Float32[-2, 0, 1], [-2.0im, 0, im], [-2, 0, 1], [-2 // 3, 0, 1 // 3], [-2im, 0, im],
                             [-2, 0, 1] * big(10)^400, BigFloat[-2, 0, 1] / 3, view([9, -2.0, 0, 1], 2:4), "x^2 - 2", Any[-2, 0.0, 1 // 1])
            found = disks(coefficients)
            @test length(found) == 2 && abs(found[2].center - root2) <= found[2].radius < 1e-12
        end
        @test roots([0, 1, -2, 1]) ≈ [0, 1, 1]
        @test roots([5.0]) == ComplexF64[]
        @test [(d.multiplicity, d.real) for d in disks("(x^2 + 1)(x - 1)^3")] == [(1, false), (1, false), (3, true)]
    end

    @testset "precision and regions" begin
        @test abs(roots([-2, 0, 1]; bits = 500)[2] - root2) < big(2)^-499
        @test abs(roots(BigFloat[-2, 0, 1])[2] - root2) < big(2)^-997
        @test abs(roots(HCRoots.refine(HCRoots.solve([-2, 0, 1]), 300))[2] - root2) < big(2)^-299
        @test realroots([-1, 0, 0, 0, 1]) ≈ [-1.0, 1.0]
        @test [d.on_border for d in disks("(x - 1)(2x - 1)(x - 3)"; disk = (0, 1))] == [false, true]
        @test roots("x^4 - 1"; box = (-2 - 2im, 2 + 2im), half_plane = (0, -1, -0.5)) ≈ [im]
        for (bits, type) in ((53, Float64), (200, BigFloat))
            approximations, radii = mps_roots([0, -2, 0, 1], bits)
            @test eltype(radii) == type && length(radii) == 3 && abs(approximations[3] - root2) <= radii[3] < 2.0^(2 - bits)
        end
    end

    @testset "nothing is rounded in silence" begin
        near, coefficients = setprecision(1500) do
            near = 1 + big(2.0)^-700
            near, [near, -1 - near, 1]
        end
        # The global precision is far below that of the numbers.
        found, at_near, in_box = setprecision(64) do
            disks(coefficients), evaluate(Approximation([-1, 1]; bits = 900), Number[near]), disks("x - 1"; box = (near, 2))
        end
        @test [d.multiplicity for d in found] == [1, 1] && abs(found[2].center - near) <= found[2].radius
        @test abs(at_near[1][1] - big(2.0)^-700) <= at_near[2][1] < big(2.0)^-890 && isempty(in_box)
        for region in ((disk = (0, 1 // 3),), (box = (1 // 3 - im, 1 + im),), (half_plane = (1, 0, 1 // 3),))
            @test [d.on_border for d in disks([-1, 3]; region...)] == [true]
        end
        @test [d.on_border for d in disks([-(2^53 + 1), 1]; disk = (0, 2^53 + 1))] == [true]
        for bits in (53, 200), (f, root) in (([-1, 3], 1 // 3), ([-(2^53 + 1), 1], 2^53 + 1), ([-im, 7], im // 7))
            values, errors = evaluate(Approximation(f; bits = bits, relative = true), [root])
            @test abs(values[1]) <= errors[1] < 2.0^(3 - bits) * abs(f[1])
        end
        @test roots(BigFloat[0, -0.0, -2, 1]) ≈ [0, 0, 2] && roots([-1, 1]; disk = (-0.0, 2.0 + 0im)) ≈ [1]
        @test_throws ArgumentError Approximation([1, 1])(pi)
        @test_throws ArgumentError roots([1, 1]; disk = (0, pi))
    end

    @testset "batches, values and condition" begin
        centers, radii, degrees = batch_roots([-4.0 3; 0 1; 1 0])
        @test degrees == [2, 1] && all(abs.(centers - [-2 -3; 2 0]) .<= radii)
        @test batch_roots(reshape([1.0im, 1], 2, 1))[1] ≈ [-im]
        f = Approximation([1, 2, 3])
        @test f(2) ≈ 17 && f([0, im]) ≈ [1, -2 + 2im]
        values, errors = evaluate(Approximation([1, 2, 3]; bits = 400), [root2]; quantity = :derivative)
        @test abs(values[1] - 2 - 6root2) <= errors[1] < 1e-115
        @test condition([-16, 0, 1])[1].relative_1 ≈ log2(8.5) atol = 1e-3
    end

    @testset "errors" begin
        caught(call) = try call() catch error; error end
        @test occursin("coefficient 2", caught(() -> roots([1.0, NaN])).message)
        @test caught(() -> roots(BigFloat[Inf, 1])).status == 4
        @test_throws HCRootsError roots([0, 0])
        @test_throws HCRootsError roots(Float64[])
        @test_throws HCRootsError Approximation([1, 1])(NaN)
        stopped = caught(() -> roots([-2, 0, 1]; bits = 2^30))
        @test stopped.status == 11 && length(stopped.proved) == 2
    end

    @testset "garbage collection between and during calls" begin
        running = Ref(true)
        collector = Threads.@spawn while running[]
            GC.gc(false)
            sleep(0.001)
        end
        for round in 1:20
            coefficients = [sin(1.0k^2 + round) for k in 0:600]
            found, f = HCRoots.solve(coefficients; bits = 100), Approximation(coefficients; bits = 30)
            round % 4 == 0 && GC.gc()
            inside = ComplexF64.(filter(z -> abs(z) < 1, roots(found)))
            @test length(found) == 600 && maximum(abs, f(inside)) < 1e-6
            @test length(roots(coefficients)) == 600
        end
        running[] = false
        wait(collector)
        found = HCRoots.solve([1, 1])
        finalize(found.handle)
        @test_throws HCRootsError roots(found)
    end
end

@testset "texts" begin
    @test roots(parse(HCRoots.Polynomial, "b,a\n9,1\n9,-2"; column = "a", descending = true)) ≈ [2]
    @test roots(parse(HCRoots.Polynomial, repr([-3.0, 1.5]))) ≈ [2]
    @test_throws HCRootsError parse(HCRoots.Polynomial, "b,a\n9,1\n9,-2")
end

@testset "recurrences" begin
    @test roots(tridiagonal([1, 1], [2])) ≈ [-1, 3] && roots(tridiagonal([0, 0], [1 // 3], [12])) ≈ [-2, 2]
    @test roots(series([0, 1], :laguerre; alpha = 1 // 2, interval = (0, 2))) ≈ [3]
    listed = recurrence([1, 1], [0, 0], [0, 1])
    @test roots(series([-3, 0, 1], listed)) == roots(parse(HCRoots.Polynomial, "-3 0 1"; basis = :hermite_e)) ≈ [-2, 2]
    nodes, weights, _, weight_errors = gauss(:legendre, 3)
    @test nodes ≈ [-sqrt(0.6), 0, sqrt(0.6)] && abs(weights[2] - big(8) / 9) <= weight_errors[2]
    rule = gauss(:hermite, 1; bits = 200)
    @test abs(rule.weights[1] - sqrt(big(pi))) <= rule.weight_errors[1] < 2.0^-199
    @test gauss(listed, 2; total_weight = 3, interval = (0, 8)).weights ≈ [6, 6]
    @test_throws ArgumentError tridiagonal([1, 2], [1, 2])
    @test_throws HCRootsError gauss(:hermite, 1000)
end

@testset "forms" begin
    iterated(x) = foldl((p, _) -> p^2 + (0.125 + 0.25im), 1:7; init = x) - x
    @test length(roots(iterated)) == 128 && maximum(abs, iterated.(roots(iterated))) < 1e-9
    @test roots(x -> evalpoly(x, (-1 // 3, 0, 3)) / 2) ≈ [-1 / 3, 1 / 3] && roots(x -> -(im * x + true)) ≈ [im]
    @test roots(chebyshev([0.5, 0, 1]; interval = (0, 4))) ≈ [1, 3] && roots(chebyshev([1 // 2, 0, 1])) ≈ [-0.5, 0.5]
    @test Approximation(chebyshev([zeros(5000); 1]))(cos(0.3)) ≈ cos(1500)
    @test roots(secular([1], [2im])) ≈ [1 + 2im]
    @test_throws HCRootsError roots(x -> 1 / x + x)
    @test_throws ArgumentError roots(x -> x - pi)
end

@testset "what Julia prints" begin
    for c in (sin.(1:9), cis.(1:9) ./ (1:9), (1:9) .// 7, big.(1:9) .^ 2, (1:9) .- (9:-1:1) .^ 2 .* im)
        c = collect(c)
        for text in (repr(c), repr("text/plain", c), repr("text/plain", permutedims(c)), join(c, '\n'))
            @test isapprox(roots(parse(HCRoots.Polynomial, text)), roots(c); rtol = 1e-3)
        end
    end
end

@testset "error bars" begin
    rough = with_errors([-0.027, 0.27, -0.9, 1]; relative = 1e-13)
    @test [(d.multiplicity, d.limited, d.undecided) for d in disks(rough; real = true)] == [(3, true, true)]
    @test 0.1 < disks(with_errors([-2, 1]; each = [1 // 10, 0]))[1].radius < 0.12
    @test evaluate(Approximation(with_errors([1, 1]; absolute = 0.5)), [1.0])[2][1] >= 1
    @test_throws ArgumentError realroots(rough)
    @test_throws HCRootsError roots(with_errors([1, 1]; absolute = 2))
end

@testset "callbacks" begin
    enclose(z) = (z^3 - 2, 16 * eps(one(real(z))) * (abs(z)^3 + 2))
    @test roots(callback(enclose, 3; real = true)) ≈ roots([-2, 0, 0, 1])
    found = HCRoots.solve(callback(z -> enclose(z), 3; real = true, precise = z -> enclose(z)); real = true)
    GC.gc()
    @test abs(roots(HCRoots.refine(found, 200))[1] - cbrt(big(2))) < big(2.0)^-199
    slow(z) = (bits = precision(BigFloat); sleep(0.001); (z^3 - 2, ldexp(abs(z)^3 + 2, 5 - bits)))
    f, before = callback(enclose, 3; real = true, precise = slow), precision(BigFloat)
    together = fetch.([@async disks(f; real = true, bits = bits)[1] for bits in (100, 3000, 300, 1000)])
    @test precision(BigFloat) == before
    @test setprecision(() -> all(disk -> abs(disk.center - cbrt(big(2))) <= disk.radius, together), BigFloat, 9000)
    failure = try roots(callback(z -> error("no luck"), 3)) catch caught; caught end
    @test failure isa HCRootsError && occursin("no luck", failure.message)
    @test batch_roots([-1.0 -9; 0 0; 1 1]; box = (0, 2))[3] == [1, 0]
end

@testset "seams" begin
    caught(call) = try call() catch error; error end
    for f in (parse(HCRoots.Polynomial, "1 -100"; descending = true), "x - 100")
        @test 0.01 <= disks(with_errors(f; each = [0, 0.01]))[1].radius < 0.02
    end
    @test_throws ArgumentError roots(with_errors([0.25, -1, 1]; relative = 1e-9); box = (0, 1))
    @test occursin("leading coefficient", caught(() -> roots(callback(z -> (1e-6 * (z^2 - 2), 1e-21 * (abs2(z) + 2)), 2))).message)
    centers, radii, degrees = batch_roots([-2.0 3; 0 1; 1 0]; bits = 100)
    @test degrees == [2, 1] && abs(centers[2, 1] - sqrt(big(2))) <= radii[2, 1] < 2.0^-99
    @test_logs (:warn, r"blank line") parse(HCRoots.Polynomial, "1\n2\n\n3\n4")
end

@testset "Ctrl-C" begin
    ccall(:jl_exit_on_sigint, Cvoid, (Cint,), 0)
    # Another process sends the signal, since this thread is in the library. Without it each call would end at its
    # time limit, with another exception.
    function is_interrupted(work)
        sender = run(`sh -c "sleep 1; kill -INT $(getpid())"`; wait = false)
        outcome = try work() catch error; error end
        wait(sender)
        outcome isa InterruptException
    end
    noise(len) = [sin(1.0k^2) for k in 1:len]
    limit, long, endless = 200, noise(2_000_000), Ref(false)
    f = Approximation(noise(3000); bits = 3000, time_limit = limit)
    waiting = callback(z -> (endless[] && Libc.systemsleep(0.05); (z^90 - 2, 1e-13 * (abs(z)^90 + 2))), 90)
    # Everything is compiled first, since the compiler does not expect an interrupt.
    HCRoots.solve(noise(9); bits = 99, time_limit = limit), HCRoots.solve(waiting; bits = 9, time_limit = limit), f([0.5im])
    endless[] = true
    @test is_interrupted(() -> HCRoots.solve(noise(2000); bits = 100_000, time_limit = limit))
    @test is_interrupted(() -> foreach(_ -> HCRoots.solve(long; bits = 40, time_limit = limit), 1:100))
    @test is_interrupted(() -> HCRoots.solve(waiting; bits = 9, time_limit = limit))
    @test is_interrupted(() -> f(cis.(1:100_000)))
    @test abs(f(cis(1.0)) - evalpoly(cis(1.0), noise(3000))) < 1e-9 && length(roots(noise(50); bits = 200)) == 49

    # The task cannot move to another thread while the library has frames on its stack, and can again afterwards.
    stickiness = fetch(Threads.@spawn begin
        inside = Bool[]
        roots(callback(z -> (push!(inside, current_task().sticky); yield(); (z - 1, 1e-15 * (abs(z) + 1))), 1))
        all(inside), current_task().sticky
    end)
    @test stickiness == (true, false)
end

@testset "a callback with its derivative" begin
    value = z -> (z^2 - 2, 1e-15 * (abs2(z) + 2))
    precise = z -> (z^2 - 2, 8 * eps(BigFloat) * (abs2(z) + 2))
    @test roots(callback(value, 2; real = true, derivative = z -> (2z, 0.0))) ≈ [-√2, √2]
    @test abs(roots(callback(value, 2; precise, precise_derivative = z -> (2z, 0.0)); bits = 200)[2] - sqrt(big(2))) < 1e-59
    refusal = try roots(callback(value, 2; derivative = z -> (z, 0.0))) catch error; error end
    @test occursin("derivative", refusal.message)
end

@testset "keywords of parse" begin
    P = HCRoots.Polynomial
    refusal(text; keywords...) = try parse(P, text; keywords...); "" catch error; error.message end
    for (text, advice, keywords, expected) in [
        ("a,b\n1,2\n3,4", "pass column= with", (; column = "b"), [-0.5]),
        ("1,5\n0,5", "pass decimal_comma = true", (; decimal_comma = true), [-3]),
        ("1,5\n1,0", "comma_separates = true", (; comma_separates = true), [-1 - 5im]),
        (",,1", "pass empty_as_zero = true", (; empty_as_zero = true), [0, 0]),
    ]
        @test occursin(advice, refusal(text))
        @test roots(parse(P, text; keywords...)) ≈ expected
    end
    @test sort(real(roots(parse(P, "0.5 0 1"; basis = :chebyshev)))) ≈ [-0.5, 0.5]
    @test roots(parse(P, "1 -2"; descending = true)) ≈ [2]
    @test occursin("basis = :chebyshev does not apply", refusal("x - 1"; basis = :chebyshev))
    @test occursin("not the name of a basis", refusal("1 2"; basis = :lagrange))
    @test_throws ArgumentError parse(P, "1 2"; decimal_comma = true, comma_separates = true)
end

@testset "the time limit covers building the polynomial" begin
    # Every power cancels, so only the expansion can tell the degree.
    slow(x) = ((3x + 1)^100)^110 - ((3x + 1)^110)^100 + x
    for source in (slow, "((3x+1)^100)^110 - ((3x+1)^110)^100 + x"), call in (HCRoots.Polynomial, roots, Approximation)
        stop = try call(source; time_limit = 0) catch error; error end
        @test stop isa HCRootsError && occursin("time limit", stop.message)
    end
    @test roots(x -> x^2 - 4; time_limit = 600) ≈ [-2, 2]
end

@testset "instruction sets" begin
    @test all(name -> roots([-4, 0, 1]; instructions = name) ≈ [-2, 2], (:best, :avx2, :portable))
    @test_throws ArgumentError roots([-4, 0, 1]; instructions = :sse)
end

@testset "shares" begin
    @test [length(roots([-1, 0, 0, 1]; share = (index, 2))) for index in 0:1] == [1, 2]
    @test_throws ArgumentError roots([-1, 0, 0, 1]; share = (-1, 2))
end

@testset "what people type first" begin
    Serialization = HCRoots.Serialization
    a = [1.0, 2, 4]
    @test roots(x -> prod(x .- a)) ≈ a ≈ roots(x -> prod(a .- x)) ≈ roots(x -> sum([-8, 14, -7, 1] .* x .^ (0:3)))
    # The first release that could store roots wrote this file. It must never be written anew.
    for (found, bits) in zip(Serialization.deserialize(joinpath(@__DIR__, "roots.jls")), (40, 200))
        @test [disk.multiplicity for disk in found] == [1, 1, 2] && found[3].real && imag(found[1].center) < 0
        @test abs(found[3].center - big(1) / 3) <= found[3].radius <= 2.0^-bits
    end
    for bits in (40, 200)
        none = IOBuffer()
        Serialization.serialize(none, HCRoots.solve([1]; bits = bits))
        @test isempty(Serialization.deserialize(seekstart(none)))
        found = HCRoots.solve("(x - 1/3)^2 (x^2 + 1)"; bits = bits)
        buffer = IOBuffer()
        Serialization.serialize(buffer, [found, found])
        stored = Serialization.deserialize(seekstart(buffer))[2]
        for own in (found, stored)
            @test [disk.multiplicity for disk in own] == [1, 1, 2] && own[end].real && length(own) == 3
            @test roots(own) == roots(found) && own[3].radius == found[3].radius && Float64.(realroots(own)) ≈ [1 / 3, 1 / 3]
        end
        @test_throws ArgumentError HCRoots.refine(stored, 300)

        centers, radii, degrees = batch_roots([-4.0 0 1 -3; 0 0 NaN 1; 1 0 1 0]; invalid = :nan, bits = bits)
        @test degrees == [2, 0, 0, 1] && isnan.(centers) == isnan.(radii) == Bool[0 1 1 0; 0 1 1 1]
        refusal = try batch_roots([-4.0 1; 0 1; 1 NaN]; bits = bits) catch error; error end
        @test startswith(refusal.message, "polynomial 2: coefficient 3")
    end
    nothings = Dict(name => nothing for name in HCRoots.KEYWORDS)
    @test roots("x^2 - 4"; nothings...) == roots("x^2 - 4") ≈ realroots(x -> x^2 - 4; nothings...)
    @test batch_roots([-4.0 1; 1 1]; nothings...)[3] == [1, 1] && length(gauss(:legendre, 3; nothings...).nodes) == 3
    @test Approximation([-4, 0, 1]; nothings...)(3) ≈ 5
    @test_throws MethodError roots([-4, 0, 1]; digits = nothing)
    @test roots([-4, 0, 1]; box = (0, Inf), memory_limit = 1e9) ≈ [2]
    @test roots([2.0, 1, 2, 1]; threads = 1) == roots([2.0, 1, 2, 1])
    @test count_roots("(x^2 - 1)(4x^2 - 1)(x - 3)"; disk = (0, 1)) == (inside = 2, on_border = 2, undecided = 0)
    @test evaluate([1, 2], [3])[1] ≈ [7] && evaluate([1, 2], 3)[1] ≈ 7 && roots([-4, 0, 1]; box = (-1 // 0, 0)) ≈ [-2]
    @test_throws ArgumentError roots(x -> x == 0 ? 1 : x)
    for (place, work) in ("lower[2]" => () -> tridiagonal([1, 2, 3], [1, NaN]), "poles[2]" => () -> secular([1, 2], [3, Inf]),
                          "b[1]" => () -> recurrence([1], [NaN], [0]))
        @test startswith(try work() catch error; error.message end, place)
    end
    # A `BigFloat` prints all the digits of its own precision.
    @test precision(realroots([-2, 0, 1]; bits = 2000)[2]) >= 2000
end
