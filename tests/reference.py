"""Right answers from outside the package. A table is (a, b, c, d), and alpha is 0.05."""

# The bounds are the paper's table. The rest is direct summation in log space; R's BiasedUrn agrees.
PAPER_TABLE = (247, 1118, 183, 2547)
PAPER_SENSITIVITY_VALUE = 2.57825524
# Γ, Θ, Δ, the bound, p, log10 of its lower end (one- and two-sided), and the bound by the normal method.
PAPER_BOUNDS = [
    (1, 1, 1, 147, 1.5050487e-27, -26.8224494, -26.8224494, 148),
    (1.5, 1, 1, 101, 2.49985964e-12, -48.075586, -48.075586, 102),
    (2, 1, 1, 54, 1.97376026e-05, -66.4208577, -66.4208577, 55),
    (2.5, 1, 1, 8, 0.025976626, -82.2899396, -82.2899396, 9),
    (2.6, 1, 1, 0, 0.0589662143, -85.2140598, -85.2140598, 0),
    (1, 1.2, 1.2, 106, 1.42502287e-13, -26.8224494, -45.6819327, 107),
    (1, 1.4, 1.2, 84, 3.21021089e-09, -26.8224494, -55.0004168, 85),
    (1, 1.6, 1.2, 61, 3.28092226e-06, -26.8224494, -63.6666405, 63),
    (1, 2.2, 1.2, 0, 0.0784336263, -26.8224494, -86.3627, 0),
]
# Violators, the bound and the sensitivity value.
PAPER_VIOLATORS = [(10, 147, 2.56810058), (100, 143, 2.47670872), (500, 124, 2.0705251)]
# R's fisher.test, whose root-finder gives about four digits.
PAPER_ODDS_RATIO = {"sample": 3.07491422, "conditional": 3.0738, "low": 2.4958, "high": 3.7911}

# The sets that R's optmatch 0.10.8 chose in fars_2012_south.csv, by direct convolution in log space.
GIVEN_SETS = {
    (0, 1, 0, 2): 67,
    (0, 1, 1, 1): 72,
    (0, 1, 2, 0): 32,
    (1, 0, 0, 2): 556,
    (1, 0, 1, 1): 757,
    (1, 0, 2, 0): 388,
}
# Combined bias, the bound, log10 p, the bound by the normal method, and the pooled bound.
GIVEN_BOUNDS = [
    (1.0, 1137, -272.287776, 1139, 1535),
    (2.0, 928, -130.501654, 930, 1376),
    (5.0, 457, -30.6852556, 458, 901),
    (10.0, 127, -3.6929834, 129, 110),
    (13.0, 0, -0.697301088, 0, 0),
]
GIVEN_SENSITIVITY_VALUE = 11.9967229
GIVEN_POOLED_TABLE = [1701, 171, 1669, 2075]
GIVEN_POOLED_LOG10_P_VALUE = -276.816873
GIVEN_POOLED_SENSITIVITY_VALUE = 10.6944782
# R's survival::clogit and mantelhaen.test.
GIVEN_ODDS_RATIO = {"conditional": 14.255797, "low": 11.64136, "high": 17.457389, "mantel_haenszel": 13.742647}
GIVEN_BALANCE = {
    ("age_from", None): (-0.457180369, -0.172938795),
    ("model_year", None): (-0.207801427, -0.128674649),
    ("body", "car"): (-0.488355479, -0.275130569),
    ("speeding", "yes"): (0.336452996, 0.171231747),
}

# Every allocation enumerated in rational arithmetic: the tables, then combined bias, violators, the bound and p.
SMALL_STUDIES = {
    "one narrow case a set": (
        {
            (1, 0, 0, 1): 6,
            (1, 0, 0, 2): 5,
            (1, 0, 1, 1): 3,
            (0, 1, 1, 1): 1,
            (1, 0, 0, 4): 2,
            (1, 0, 1, 0): 1,
            (0, 1, 0, 2): 1,
        },
        [
            (1.0, 0, 9, 7.23975004e-06),
            (1.5, 0, 7, 0.000175385812),
            (2.0, 0, 6, 0.00115104405),
            (1.0, 1, 8, 1.39714474e-05),
            (1.0, 2, 7, 2.69267896e-05),
        ],
    ),
    "strata": (
        {(12, 5, 2, 14): 1, (7, 20, 1, 25): 1, (9, 2, 3, 6): 1},
        [
            (1.0, 0, 16, 4.40055217e-06),
            (1.5, 0, 13, 0.000183399714),
            (2.0, 0, 10, 0.0015960597),
            (1.0, 1, 16, 7.69028586e-06),
            (1.0, 2, 15, 1.40756313e-05),
        ],
    ),
    "several narrow cases a set": (
        {(3, 0, 0, 1): 4, (2, 1, 0, 1): 3, (2, 0, 0, 2): 3, (1, 1, 1, 1): 1},
        [
            (1.0, 0, 15, 1.20563272e-05),
            (1.5, 0, 12, 0.000202266508),
            (2.0, 0, 9, 0.00112180324),
            (1.0, 1, 12, 4.3704186e-05),
            (1.0, 2, 9, 0.000156732253),
        ],
    ),
}

# fars_2012_south.csv on role, body, age_from and speeding: R 4.2's glm, and lme4's glmer with nAGQ = 15.
CALIBRATION = {
    None: {
        "log_odds_ratio": 2.568283,
        "standard_error": 0.08673,
        "log_likelihood": -3150.05807,
        "theta": {"median": 8.26993, "p95": 10.65365, "max": 10.9287},
        "delta": {"median": 1.57721, "p95": 2.56331, "max": 4.85596},
    },
    "state": {
        "log_odds_ratio": 2.608368,
        "standard_error": 0.087585,
        "cluster_sd": 0.37626,
        "log_likelihood": -3122.94525,
        "theta": {"median": 8.5512, "p95": 11.2992, "max": 12.59924},
        "delta": {"median": 1.58772, "p95": 2.65311, "max": 5.16249},
    },
}

FARS = {
    "id": "id",
    "case": "ejection",
    "narrow": "ejected",
    "marginal": "not ejected",
    "exposure": "restraint",
    "exposed": "not used",
    "unexposed": "used",
}
FARS_COVARIATES = ["body", "age_from", "model_year", "area", "road", "time", "weekend", "speeding"]

# By enumeration, to four places: narrow and marginal cases, exposed share, odds ratio, Γ, α and the power.
POWER_OF_ONE_TABLE = [
    (188, 188, 0.3, 2, 1, 0.025, 0.8803),
    (1365, 2730, 0.067, 3, 2.2, 0.05, 0.9004),
    (40, 120, 0.1, 4, 1.5, 0.05, 0.6063),
]
# By simulation with exact tails, to within 0.01: sets, ratio, exposed share, odds ratio, correlation, Γ, α, the power.
POWER_OF_SETS = [
    (80, 1, 0.6, 3, 0.2, 1, 0.025, 0.732),
    (50, 3, 0.6, 3, 0.2, 1, 0.025, 0.751),
    (1000, 5, 0.28, 3.857143, 0, 3.5, 0.05, 0.364),
]

# R's survival::clogit(died ~ unbelted + age + strata(car)) on pairs.csv: the odds ratio and its limits.
CONDITIONAL_REGRESSION = (5.209127, 3.238182, 8.379701)

# The airbag study in R 4.2.2: glm, sandwich's vcovCL by psu, and survey's svyglm with psu and weight. Then the odds
# ratio, its Wald limits and the bound by a separate implementation of the adjusted analysis, with other constants.
AIRBAGS = {
    "where": "dead=dead",
    "case": "impact",
    "narrow": "frontal",
    "exposure": "airbag",
    "exposed": "airbag",
    "protective": True,
    "adjusted": True,
    "covariates": ["dvcat", "sex", "ageOFocc", "occRole", "seatbelt"],
}
AIRBAG_RESULTS = [
    ({}, (1.59985, 1.255226, 2.039092), (1.55, 1.21, 1.98), 57),
    ({"cluster": "psu"}, (1.59985, 1.208766, 2.117467), (1.55, 1.14, 2.1), 40),
    ({"cluster": "psu", "weight": "weight"}, (1.623989, 0.993987, 2.653293), (1.62, 0.78, 3.39), 0),
]

# R's glm(eggs ~ year + month + multistate) on these serotypes' outbreaks, with and without the serotype.
SEROTYPES = ["Enteritidis", "Typhimurium", "Heidelberg"]
SEROTYPE_DEVIANCE = 78.909667
