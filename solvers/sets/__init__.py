"""The convex sets of a `Conic` problem. Each owns its projection, its scaling and its part of the metric."""
