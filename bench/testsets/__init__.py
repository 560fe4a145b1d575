"""The league on public test problems, against real solvers: python -m bench.testsets."""
