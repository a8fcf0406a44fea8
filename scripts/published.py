"""Figures from the papers that docs/papers.md cites."""

from typing import NamedTuple

# Duong et al., Table I: by load factor.
CONNECTIONS = {0.5: 777.2, 0.6: 894.6, 0.7: 951.4, 0.8: 971.1, 0.9: 993.3, 1.0: 1015.4}


class Seamless(NamedTuple):
    component: int
    rounds: int
    cuts: int
    fragmented: int
    gap: float
    saving: float


# Jaumard et al., Tables 3, 5 and 6: by our stand-in for their network, and the drop in the grade of service.
SEAMLESS = {
    ("sparse55", 0.10): Seamless(282, 4, 4, 2907, 0.47, 12.00),
    ("sparse55", 0.15): Seamless(251, 1, 1, 3009, 0.00, 12.09),
    ("sparse55", 0.20): Seamless(318, 4, 8, 2971, 2.42, 12.48),
    ("sparse55", 0.25): Seamless(170, 5, 11, 2920, 0.24, 15.41),
    ("usnet", 0.05): Seamless(529, 3, 8, 3931, 0.57, 28.42),
    ("usnet", 0.10): Seamless(506, 2, 2, 3691, 0.31, 29.53),
    ("usnet", 0.15): Seamless(428, 1, 2, 3573, 0.12, 28.69),
    ("germany50", 0.10): Seamless(544, 1, 2, 8347, 0.00, 23.50),
    ("germany50", 0.15): Seamless(175, 2, 4, 7893, 0.00, 24.18),
    ("germany50", 0.20): Seamless(20, 1, 3, 7008, 0.00, 23.96),
    # The print leaves open whether Tables 5 and 6 have this row under GERMANY or CONUS. Its size is that of CONUS.
    ("conus60", 0.25): Seamless(249, 3, 5, 3921, 0.41, 14.51),
    ("conus60", 0.30): Seamless(153, 1, 1, 3746, 0.15, 15.67),
    ("conus60", 0.35): Seamless(184, 1, 2, 3718, 0.49, 22.34),
}

# Beker, Tables 4.2, 4.3, 5.2, 5.3, 5.5 and 6.1 to 6.3: the percentage solved, the hops and the paths, by network, a,
# optimizer and objective. mesh9 stands in for VTHD.
LAYOUTS: dict[tuple[str, int, str, str], tuple[int | None, float, float]] = {
    ("net1", 3, "exact", "delay"): (80, 17.70, 12.85),
    ("net1", 3, "exact", "hops"): (80, 16.70, 12.30),
    ("net1", 3, "exact", "hops-and-delay"): (80, 16.70, 12.35),
    ("net1", 3, "tabu", "hops"): (None, 18.68, 13.16),
    ("net1", 3, "tabu", "hops-and-delay"): (None, 17.80, 12.85),
    ("net1", 3, "mfd", "hops"): (None, 17.60, 12.80),
    ("net1", 4, "exact", "delay"): (100, 16.40, 12.20),
    ("net1", 4, "exact", "hops"): (100, 16.00, 12.00),
    ("net1", 4, "exact", "hops-and-delay"): (100, 16.00, 12.00),
    ("net1", 4, "tabu", "hops"): (None, 17.20, 12.52),
    ("net1", 4, "tabu", "hops-and-delay"): (None, 16.28, 12.08),
    ("net1", 4, "mfd", "hops"): (None, 16.24, 12.12),
    ("net2", 5, "exact", "delay"): (76, 16.32, 12.79),
    ("net2", 5, "exact", "hops"): (76, 15.16, 12.37),
    ("net2", 5, "exact", "hops-and-delay"): (76, 15.16, 12.37),
    ("net2", 5, "tabu", "hops"): (None, 16.74, 13.21),
    ("net2", 5, "tabu", "hops-and-delay"): (None, 16.05, 13.00),
    ("net2", 5, "mfd", "hops"): (None, 15.78, 12.12),
    ("net2", 6, "exact", "delay"): (100, 15.84, 12.52),
    ("net2", 6, "exact", "hops"): (100, 14.60, 12.12),
    ("net2", 6, "exact", "hops-and-delay"): (100, 14.60, 12.12),
    ("net2", 6, "tabu", "hops"): (None, 15.88, 12.84),
    ("net2", 6, "tabu", "hops-and-delay"): (None, 15.64, 12.72),
    ("net2", 6, "mfd", "hops"): (None, 15.04, 12.42),
    ("mesh9", 115, "tabu", "hops"): (64, 160.94, 75.38),
    ("mesh9", 115, "mfd", "hops"): (60, 142.60, 72.70),
    ("mesh9", 120, "tabu", "hops"): (100, 150.04, 73.28),
    ("mesh9", 120, "mfd", "hops"): (84, 140.81, 71.76),
    ("nsfnet", 37, "tabu", "hops"): (72, 422.11, 189.06),
    ("nsfnet", 37, "mfd", "hops"): (60, 397.13, 183.40),
    ("nsfnet", 40, "tabu", "hops"): (96, 405.71, 185.46),
    ("nsfnet", 40, "mfd", "hops"): (92, 392.91, 182.30),
}
