"""Planted changes that are no mistakes: for each check, a pattern of the change, and the reason."""

OTHER_CASE = "Another case, whose assertion is still true and still catches the broken simulators."
DEFAULT = "`shared=True` is the default."

EQUIVALENT = {
    "mm1_with_lists": {r"→ \(-1, \[\]\)": "The server is free at time 0 either way."},
    "utilization_sweep": {r"1, (2500|10000)\)$": "Its 19 means are within chance of right ones."},
    "timing_routine": {" <= ": "The exercise leaves a tie open."},
    "rejection_rule": {"[<>]= ": "Textbooks differ on a claim that is exactly at a limit."},
    "drop_warmup": {"warmup = 400$": "The curve is level by then."},
    "frozen_uniform": {"random_state": "Any seed will do, or none."},
    "ks_distance": {
        r"→ \(len\(sample\), -1\)": "A distance is never negative.",
        r"→ float\(k / n": "Where the top of a jump is below the CDF, its foot is further below.",
    },
    "trim_both_ends": {">= warmup|< end": "The exercise leaves a visit at either end open."},
    "matching_capacity": {"= 1[46]$": "Chance can move an estimate of 14.9 that far."},
    "cost_at_100": {r"poisson\((1|0.33, size=\d+)\)$": "The cost stays within the 1 allowed."},
    "small_failing_case": {r"^\[": "Other jobs, of which two wait when the first one leaves."},
    "one_class_tests": {r"^ten_jobs\((., .), '\w+'\) → ten_jobs\(\1,": OTHER_CASE},
    "wrong_desk_tests": {r"^ten_jobs|desks=2$": OTHER_CASE, r"shared=True\) →": DEFAULT},
    "two_class_tests": {r"^Job\(|desks=2$": OTHER_CASE},
    "policy_switch": {r"len\(jobs\) \+": "It changes only the words of the error."},
    "both_policies": {r"→ qlib.checkin.serve\(\*day\)": DEFAULT},
    "simulated_p_value": {
        # One pattern, since an unused one fails: scipy's default of 9,999 samples may time out.
        r"(n_mc_samples=(499|1998)|statistic='ks'\))$": "The p-value is within chance of 999's."
    },
    "arrivals_by_period": {r"→ list\(times\)": "The exercise does not ask for an order."},
    "confirm_on_fresh_days": {r"seed=3$|=400$|=200\)$": "Any 200 fresh days will do, or more."},
}
