"""The values of each text option. A kernel gets the position of the one that was chosen."""

EXACT_TESTS = ("fisher", "blaker", "midp")
ALTERNATIVES = ("greater", "less", "two-sided")
METHODS = ("blaker", "cp", "midp", "midq", "median")
KINDS = ("frequent", "closed", "maximal")
SURROGATE_TESTS = ("shuffle", "waiting_time")
