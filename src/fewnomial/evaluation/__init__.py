"""Systems as the numerical code sees them.

A `Tape` is a straight-line program, which `discs` evaluates in the kernel and `ball_tape` in Arb. A `SquareSystem`
is a system after scaling and squaring up, with its tape.
"""
