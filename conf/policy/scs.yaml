# SCS 3's update of its scale (O'Donoghue)
name: scs
_target_: solvers.policies.balancing.SCS
gamma: 0.1
period: 25
wait: 100
tolerance: 10.0
least: 1.0e-6
greatest: 1.0e+6
