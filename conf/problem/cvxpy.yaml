# Your own model: build(rng, **parameters) returns a cvxpy Problem
name: cvxpy
_target_: bench.instances.models.ModelFamily
model: ??? # path/to/file.py:build, or module.build
