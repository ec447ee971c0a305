"""The choices that options take. Functions, the config and the flags all read them from here."""

import os
from typing import Literal

# A file or a folder.
Named = str | os.PathLike[str]

SpiDistribution = Literal["gamma", "pearson3", "aic"]
SpeiDistribution = Literal["log-logistic", "pearson3", "aic"]
Distribution = Literal["gamma", "pearson3", "log-logistic", "aic"]
FitMethod = Literal["thom", "ml", "lmoments"]
ZeroRule = Literal["classic", "center"]
TieRule = Literal["shared", "ranked"]
JdiCopula = Literal["empirical", "gaussian"]
PetMethod = Literal["thornthwaite", "hargreaves", "penman-monteith", "input"]
SchemeName = Literal["mckee", "lloyd-hughes", "wmo", "usdm"]
EventRule = Literal["run", "mckee", "ndmc"]
EventKind = Literal["dry", "wet", "flash"]
StepName = Literal["month", "dekad", "pentad", "week", "day"]
EventCopula = Literal["gumbel", "galambos", "frank", "clayton"]
DurationLaw = Literal["weibull", "exponential"]
TrendMethod = Literal["mann-kendall", "mann-kendall-uncorrected", "spearman"]
WaterYearName = Literal["starts", "ends"]
ClimateSource = Literal["era5", "era5-land", "chirps"]
FetchSource = Literal["era5", "era5-land", "chirps", "seasonal", "provinces"]
StorageFormat = Literal["netcdf", "zarr"]

LONGEST_SCALE, LONGEST_OUTLOOK = 72, 6
# Φ⁻¹ of the largest float64 below 1, which is the bound on an index that is not clipped.
WIDEST_CLIP = 8.21
