"""Figures from the papers that docs/background/papers.md and docs/background/baselines.md cite."""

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


class Blocking(NamedTuple):
    """In percent. A pair is a mean and its standard deviation over ten episodes of XLRON."""

    agent: float
    first_fit: float
    """Like `agent`, as the original paper has it; with five routes by length."""
    five_by_length: tuple[float, float]
    five_by_hops: tuple[float, float]
    fifty_by_hops: tuple[float, float]


# Doherty et al., "Hype or Hope?", JOCN 17(9), Appendix A: by our example and the nominal load.
DOHERTY = {
    "deeprmsa-nsfnet-100": {
        250: Blocking(4.00, 5.10, (5.00, 0.29), (2.93, 0.22), (2.33, 0.25)),
    },
    "deeprmsa-cost239-100": {
        600: Blocking(5.75, 6.75, (6.69, 0.35), (3.80, 0.39), (2.61, 0.36)),
    },
    "reward-rmsa-nsfnet-100": {
        168: Blocking(0.35, 1.00, (1.06, 0.11), (0.10, 0.02), (0.02, 0.01)),
        182: Blocking(0.70, 1.40, (1.53, 0.15), (0.25, 0.03), (0.08, 0.03)),
        196: Blocking(1.20, 2.10, (2.06, 0.12), (0.48, 0.07), (0.21, 0.04)),
        210: Blocking(1.80, 2.70, (2.68, 0.20), (0.95, 0.11), (0.47, 0.05)),
    },
    "gcn-rmsa-nsfnet-100": {
        154: Blocking(0.51, 0.67, (0.69, 0.08), (0.03, 0.02), (0.01, 0.00)),
        168: Blocking(0.66, 1.00, (1.06, 0.11), (0.10, 0.02), (0.02, 0.01)),
        182: Blocking(0.98, 1.42, (1.53, 0.15), (0.25, 0.03), (0.08, 0.03)),
        196: Blocking(1.50, 2.10, (2.06, 0.12), (0.48, 0.07), (0.21, 0.04)),
        210: Blocking(2.10, 2.76, (2.68, 0.20), (0.95, 0.11), (0.47, 0.05)),
    },
    "gcn-rmsa-cost239-100": {
        368: Blocking(0.71, 0.78, (0.80, 0.08), (0.07, 0.03), (0.00, 0.00)),
        391: Blocking(0.85, 1.30, (1.13, 0.12), (0.17, 0.07), (0.00, 0.00)),
        414: Blocking(1.25, 1.70, (1.57, 0.13), (0.28, 0.09), (0.01, 0.01)),
        437: Blocking(1.75, 2.30, (2.02, 0.13), (0.46, 0.11), (0.02, 0.02)),
        460: Blocking(2.10, 2.70, (2.53, 0.21), (0.73, 0.20), (0.07, 0.03)),
    },
    "gcn-rmsa-usnet-100": {
        320: Blocking(0.65, 0.75, (0.98, 0.10), (0.25, 0.07), (0.00, 0.01)),
        340: Blocking(0.83, 1.20, (1.31, 0.16), (0.42, 0.07), (0.01, 0.02)),
        360: Blocking(1.05, 1.50, (1.69, 0.12), (0.73, 0.16), (0.04, 0.04)),
        380: Blocking(1.60, 2.15, (2.18, 0.19), (1.05, 0.19), (0.09, 0.09)),
        400: Blocking(2.20, 2.70, (2.79, 0.24), (1.53, 0.18), (0.23, 0.09)),
    },
    "maskrsa-nsfnet-80": {
        80: Blocking(0.01, 0.26, (0.33, 0.06), (0.00, 0.00), (0.00, 0.00)),
        90: Blocking(0.05, 0.60, (0.64, 0.07), (0.01, 0.01), (0.00, 0.00)),
        100: Blocking(0.20, 0.90, (1.08, 0.10), (0.08, 0.05), (0.04, 0.02)),
        110: Blocking(0.50, 1.80, (1.68, 0.11), (0.25, 0.09), (0.13, 0.03)),
        120: Blocking(0.79, 2.47, (2.39, 0.14), (0.60, 0.14), (0.33, 0.12)),
        130: Blocking(1.80, 3.00, (3.14, 0.22), (1.35, 0.12), (0.86, 0.14)),
        140: Blocking(3.00, 4.00, (4.05, 0.21), (2.26, 0.23), (1.71, 0.27)),
        150: Blocking(4.30, 5.00, (5.19, 0.28), (3.43, 0.21), (2.84, 0.26)),
        160: Blocking(5.30, 6.00, (6.37, 0.26), (4.65, 0.35), (4.15, 0.27)),
    },
    "maskrsa-jpn48-80": {
        120: Blocking(0.05, 1.60, (1.92, 0.27), (0.32, 0.08), (0.00, 0.00)),
        130: Blocking(0.20, 2.50, (2.75, 0.31), (0.64, 0.10), (0.02, 0.01)),
        140: Blocking(0.55, 3.50, (3.69, 0.30), (0.97, 0.14), (0.04, 0.03)),
        150: Blocking(0.90, 4.50, (4.55, 0.32), (1.41, 0.15), (0.09, 0.04)),
        160: Blocking(1.60, 5.00, (5.40, 0.36), (2.00, 0.21), (0.18, 0.04)),
    },
    "ptrnet-rsa-nsfnet-40": {
        180: Blocking(0.01, 0.80, (0.93, 0.11), (0.00, 0.00), (0.00, 0.00)),
        190: Blocking(0.03, 1.25, (1.27, 0.10), (0.01, 0.01), (0.00, 0.00)),
        200: Blocking(0.08, 1.50, (1.68, 0.10), (0.02, 0.01), (0.00, 0.01)),
        210: Blocking(0.19, 1.90, (2.06, 0.11), (0.09, 0.04), (0.03, 0.02)),
        220: Blocking(0.23, 2.50, (2.58, 0.11), (0.22, 0.09), (0.09, 0.05)),
        230: Blocking(0.75, 2.90, (3.14, 0.14), (0.48, 0.12), (0.26, 0.10)),
        240: Blocking(1.30, 3.50, (4.01, 0.22), (0.90, 0.18), (0.54, 0.15)),
    },
    "ptrnet-rsa-cost239-40": {
        340: Blocking(0.01, 2.50, (3.36, 0.16), (0.02, 0.02), (0.00, 0.00)),
        360: Blocking(0.04, 3.25, (4.02, 0.20), (0.04, 0.02), (0.00, 0.00)),
        380: Blocking(0.12, 3.80, (4.72, 0.29), (0.10, 0.03), (0.00, 0.00)),
        400: Blocking(0.24, 4.60, (5.43, 0.36), (0.25, 0.09), (0.00, 0.00)),
        420: Blocking(0.39, 5.50, (6.24, 0.25), (0.46, 0.12), (0.00, 0.00)),
    },
    "ptrnet-rsa-usnet-40": {
        210: Blocking(0.01, 0.85, (1.02, 0.20), (0.14, 0.05), (0.00, 0.00)),
        220: Blocking(0.08, 1.40, (1.46, 0.25), (0.29, 0.08), (0.00, 0.01)),
        230: Blocking(0.22, 1.85, (1.99, 0.31), (0.46, 0.10), (0.02, 0.01)),
        240: Blocking(0.38, 2.20, (2.59, 0.38), (0.77, 0.18), (0.08, 0.06)),
        250: Blocking(0.68, 3.10, (3.25, 0.32), (1.19, 0.28), (0.19, 0.09)),
        260: Blocking(1.10, 3.60, (3.87, 0.49), (1.81, 0.35), (0.42, 0.15)),
        270: Blocking(1.80, 4.40, (4.67, 0.50), (2.39, 0.41), (0.72, 0.27)),
        280: Blocking(2.20, 4.90, (5.40, 0.46), (3.16, 0.48), (1.25, 0.34)),
    },
    "ptrnet-rsa-nsfnet-80": {
        200: Blocking(0.01, 0.60, (0.61, 0.09), (0.00, 0.00), (0.00, 0.00)),
        210: Blocking(0.03, 0.80, (0.83, 0.10), (0.00, 0.00), (0.00, 0.00)),
        220: Blocking(0.11, 1.20, (1.07, 0.09), (0.02, 0.02), (0.01, 0.02)),
        230: Blocking(0.16, 1.40, (1.32, 0.13), (0.05, 0.03), (0.02, 0.02)),
        240: Blocking(0.50, 1.90, (1.63, 0.15), (0.11, 0.06), (0.05, 0.04)),
    },
    "ptrnet-rsa-cost239-80": {
        420: Blocking(0.01, 2.50, (2.66, 0.11), (0.08, 0.03), (0.00, 0.00)),
        440: Blocking(0.16, 3.00, (3.05, 0.16), (0.13, 0.06), (0.00, 0.00)),
        460: Blocking(0.65, 3.50, (3.52, 0.19), (0.25, 0.07), (0.01, 0.01)),
    },
    "ptrnet-rsa-usnet-80": {
        260: Blocking(0.03, 1.00, (1.21, 0.18), (0.46, 0.13), (0.00, 0.00)),
        270: Blocking(0.09, 1.20, (1.48, 0.24), (0.64, 0.18), (0.16, 0.09)),
        280: Blocking(0.15, 1.40, (1.78, 0.20), (0.87, 0.21), (0.38, 0.13)),
        290: Blocking(0.29, 1.70, (2.13, 0.24), (1.12, 0.24), (0.54, 0.15)),
        300: Blocking(0.52, 2.20, (2.46, 0.23), (1.42, 0.29), (0.61, 0.20)),
        310: Blocking(0.66, 2.40, (2.79, 0.26), (1.75, 0.32), (0.88, 0.23)),
        320: Blocking(1.00, 2.80, (3.18, 0.31), (2.08, 0.35), (1.15, 0.26)),
        330: Blocking(1.50, 3.10, (3.50, 0.28), (2.42, 0.31), (1.46, 0.30)),
    },
}

# The same paper, on DeepRMSA's NSFNET at 0.1% blocking: the nominal load with repacking, and how
# many percent that is above the load without.
REPACKED_ERLANGS = 258
REPACKED_GAIN = 36

# The outputs stored in visualize-loads.ipynb of ehsan5890/DefragDashboard, commit 8333567: the
# percentage blocked on NSFNET, by method and load.
DEEPDEFRAG = {
    "none": {50: 0.200, 100: 3.809, 150: 10.117, 200: 16.059, 250: 21.022},
    "of-ff": {50: 0.150, 100: 3.302, 150: 9.235, 200: 15.131, 250: 20.186},
    "exhaustive": {50: 0.102, 100: 2.237, 150: 7.356, 200: 12.726, 250: 16.588},
}
