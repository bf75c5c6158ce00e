"""What users hold: Baskets, Counts, Events and Affinity. Each builds queries, and hands their rows on."""
