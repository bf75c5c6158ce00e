"""Event coincidence analysis, pair by pair and event by event, with no SQL."""

from scipy.stats import binom


def analyse(events_a, events_b, duration, tolerance=0, lag=0, centered=False, step=1):
    def meet(a, b):
        return -tolerance * centered <= a - lag - b <= tolerance

    def test(k, own, other):
        width = (1 + centered) * tolerance + step
        if not own or not width or duration <= lag:
            return None
        return binom.sf(k - 1, own, 1 - (1 - min(1, float(width / (duration - lag)))) ** other)

    n_a, n_b = len(events_a), len(events_b)
    k_precursor = sum(any(meet(a, b) for b in events_b) for a in events_a)
    k_trigger = sum(any(meet(a, b) for a in events_a) for b in events_b)
    return {
        "n_a": n_a,
        "n_b": n_b,
        "k_precursor": k_precursor,
        "k_trigger": k_trigger,
        "precursor_rate": k_precursor / n_a if n_a else None,
        "trigger_rate": k_trigger / n_b if n_b else None,
        "p_precursor": test(k_precursor, n_a, n_b),
        "p_trigger": test(k_trigger, n_b, n_a),
    }
