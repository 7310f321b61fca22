# Calling the library so that Ctrl-C stops it without unwinding through it.
#
# Julia throws an `InterruptException` from wherever it next allocates, and GMP allocates through Julia. So
# interrupts are held back for the whole of a call. The library asks `report` a hundred times a second whether to
# go on. That lets a waiting interrupt through inside a `try`, and `call` throws it once the library has returned.

"The key under which a task keeps the interrupt that a callback has caught."
const INTERRUPT = :hcroots_interrupt

"""
Runs `work`, which calls the library and returns its status, and throws any interrupt or failure. `proved` gives
what a stopped solve has left.
"""
function call(work::Function, proved::Function = () -> nothing)::Nothing
    # The library keeps its state and its last error per thread, so a callback that yields must come back to this one.
    task = current_task()
    was_sticky = task.sticky
    task.sticky = true
    try
        disable_sigint() do
            status = work()
            interrupt = pop!(task_local_storage(), INTERRUPT, nothing)
            interrupt === nothing || throw(interrupt)
            status == 0 || throw(HCRootsError(status, last_error(), proved()))
        end
    finally
        task.sticky = was_sticky
    end
    nothing
end

"The library's message. Where that starts by naming an entry of the caller's array, it is counted from 1."
function last_error()::String
    message = unsafe_string(ccall(entry(:hcroots_last_error), Cstring, ()))
    from_one(place) = replace(place, r"\d+" => index -> parse(Int, index) + 1)
    replace(message, r"^((polynomial|coefficient|number|point|term|error|disk) \d+: )+" => from_one)
end

"`call` for one `ccall` that returns a status."
macro call(expression)
    :(call(() -> $(esc(expression))))
end

"Runs `work` inside a callback, with interrupts let through. Returns what it threw, or `nothing`."
function interruptibly(work::Function)
    haskey(task_local_storage(), INTERRUPT) && return task_local_storage(INTERRUPT)
    try
        reenable_sigint(work)
        nothing
    catch error
        error isa InterruptException && task_local_storage(INTERRUPT, error)
        error
    end
end

"The progress callback, which asks to stop once there has been an interrupt."
report(::Ptr{Cvoid}, ::UInt32, ::Cdouble)::Cint = interruptibly(() -> nothing) !== nothing
